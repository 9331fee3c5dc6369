// One thread a row of a block diagonal matrix: y = B x.

struct Params { rows: u32, size: u32, offset: u32, first: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> matrices: array<f32>;
@group(0) @binding(2) var<storage, read> x: array<f32>;
@group(0) @binding(3) var<storage, read_write> y: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let row = threadIndex(thread);
  if (row >= params.rows) { return; }
  let column = params.first + row - row % params.size;
  var sum = 0.0;
  for (var j = 0u; j < params.size; j++) { sum += matrices[params.offset + row * params.size + j] * x[column + j]; }
  y[params.first + row] = sum;
}
