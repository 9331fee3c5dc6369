// One thread eliminates the unknowns top - 1 down to bottom from one packed symmetric matrix.

struct Params { count: u32, width: u32, bottom: u32, top: u32, firstNegative: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> matrices: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let record = threadIndex(thread);
  if (record >= params.count) { return; }
  let start = recordStart(record, params.width);
  for (var above = params.top; above > params.bottom; above--) {
    let k = above - 1u;
    let pivotRow = start + packedRow(k) * TILE;
    let side = select(1.0, -1.0, k >= params.firstNegative);
    let reciprocal = side * reciprocalOf(side * matrices[pivotRow + k * TILE]);
    for (var length = k; length > 0u; length--) {
      let i = length - 1u;
      let factor = matrices[pivotRow + i * TILE] * reciprocal;
      let row = start + packedRow(i) * TILE;
      for (var j = 0u; j < length; j++) {
        matrices[row + j * TILE] -= factor * matrices[pivotRow + j * TILE];
      }
      matrices[pivotRow + i * TILE] = factor;
    }
    matrices[pivotRow + k * TILE] = reciprocal;
  }
}
