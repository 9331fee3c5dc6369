// One thread takes one record's right-hand sides through its eliminated matrix: down to the kept unknowns,
// or with `back` from those up to the others.

struct Params { count: u32, size: u32, keep: u32, width: u32, back: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> matrices: array<f32>;
@group(0) @binding(2) var<storage, read_write> vectors: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let record = threadIndex(thread);
  if (record >= params.count) { return; }
  let matrix = recordStart(record, packedRow(params.size));
  for (var first = 0u; first < params.width; first += params.size) {
    let start = recordStart(record, params.width) + first * TILE;
    if (params.back != 0u) {
      for (var k = params.keep; k < params.size; k++) {
        let row = matrix + packedRow(k) * TILE;
        var value = vectors[start + k * TILE] * matrices[row + k * TILE];
        for (var j = 0u; j < k; j++) { value -= matrices[row + j * TILE] * vectors[start + j * TILE]; }
        vectors[start + k * TILE] = value;
      }
    } else {
      for (var above = params.size; above > params.keep; above--) {
        let k = above - 1u;
        let row = matrix + packedRow(k) * TILE;
        let value = vectors[start + k * TILE];
        for (var j = 0u; j < k; j++) { vectors[start + j * TILE] -= matrices[row + j * TILE] * value; }
      }
    }
  }
}
