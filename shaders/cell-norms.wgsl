// One thread a cell: the squared norm of a vector field from its modes, those of x and then those of y.

struct Params { count: u32, width: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> metrics: array<f32>;
@group(0) @binding(2) var<storage, read> fields: array<f32>;
@group(0) @binding(3) var<storage, read_write> out: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let cell = threadIndex(thread);
  if (cell >= params.count) { return; }
  // As a sum of squares, xx (x + slope y)² + rest y², which cannot turn negative.
  let metric = recordStart(cell, 3u);
  let xx = metrics[metric];
  let xy = metrics[metric + TILE];
  let slope = xy * reciprocalOf(xx);
  let rest = max(0.0, metrics[metric + 2u * TILE] - slope * xy);
  let modes = params.width / 2u;
  let start = recordStart(cell, params.width);
  var along = 0.0;
  var across = 0.0;
  for (var k = 0u; k < modes; k++) {
    let y = fields[start + (modes + k) * TILE];
    let mixed = fields[start + k * TILE] + slope * y;
    along += mixed * mixed;
    across += y * y;
  }
  out[cell] = (xx * along + rest * across) / 2.0;
}
