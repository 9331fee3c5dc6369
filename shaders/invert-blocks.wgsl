// One thread inverts one dense positive definite block in place, by Gauss-Jordan. Blocks lie one after the other.

struct Params { count: u32, size: u32, offset: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> matrices: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let block = threadIndex(thread);
  if (block >= params.count) { return; }
  let size = params.size;
  let start = params.offset + block * size * size;
  for (var k = 0u; k < size; k++) {
    let pivotRow = start + k * size;
    let reciprocal = reciprocalOf(matrices[pivotRow + k]);
    matrices[pivotRow + k] = 1.0;
    for (var j = 0u; j < size; j++) { matrices[pivotRow + j] *= reciprocal; }
    for (var i = 0u; i < size; i++) {
      if (i == k) { continue; }
      let row = start + i * size;
      let factor = matrices[row + k];
      matrices[row + k] = 0.0;
      for (var j = 0u; j < size; j++) { matrices[row + j] -= factor * matrices[pivotRow + j]; }
    }
  }
}
