// One thread a row of a dense square matrix: y = M x on that record's run of the vectors.

struct Params { count: u32, size: u32, first: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> matrices: array<f32>;
@group(0) @binding(2) var<storage, read> x: array<f32>;
@group(0) @binding(3) var<storage, read_write> y: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  // The threads of a tile share a row, so that they read neighbouring words.
  let index = threadIndex(thread);
  let size = params.size;
  let record = (index / (TILE * size)) * TILE + index % TILE;
  if (record >= params.count) { return; }
  let row = (index / TILE) % size;
  let start = recordStart(record, size * size) + row * size * TILE;
  let run = params.first + record * size;
  var sum = 0.0;
  for (var j = 0u; j < size; j++) { sum += matrices[start + j * TILE] * x[run + j]; }
  y[run + row] = sum;
}
