// One thread a cell: gathers SIZE entries of x and multiplies them by the cell's packed symmetric matrix.
// The scatter kernel then sums the products.

struct Params { count: u32, size: u32, width: u32, length: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> codes: array<u32>;
@group(0) @binding(2) var<storage, read> matrices: array<f32>;
@group(0) @binding(3) var<storage, read> x: array<f32>;
@group(0) @binding(4) var<storage, read_write> products: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let cell = threadIndex(thread);
  if (cell >= params.count) { return; }
  // A constant bound lets small loops unroll. Large ones would take the compiler seconds.
  let size = select(params.size, SIZE, SIZE <= 12u);
  var own: array<f32, SIZE>;
  var product: array<f32, SIZE>;
  let start = recordStart(cell, size);
  for (var k = 0u; k < size; k++) {
    let code = codes[start + k * TILE];
    own[k] = select(0.0, x[min(code / 2u, params.length - 1u)] * signOf(code), code / 2u < params.length);
  }
  for (var k = 1u; k <= DIFFERENCES; k++) { own[k] -= own[0]; }
  let matrix = recordStart(cell, params.width);
  for (var i = 0u; i < size; i++) {
    let row = matrix + packedRow(i) * TILE;
    var sum = matrices[row + i * TILE] * own[i];
    for (var j = 0u; j < i; j++) {
      let entry = matrices[row + j * TILE];
      sum += entry * own[j];
      product[j] += entry * own[i];
    }
    product[i] = sum;
  }
  for (var k = 1u; k <= DIFFERENCES; k++) { product[0] -= product[k]; }
  for (var k = 0u; k < size; k++) { products[start + k * TILE] = product[k]; }
}
