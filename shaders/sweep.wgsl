// Substitution in a sparse triangular matrix, by one workgroup of LANES threads. The rows come in fronts, and those
// of one front do not depend on each other.

struct Params { firstFront: u32, endFront: u32 }

@group(0) @binding(0) var<uniform> params: Params;
// Where each front's rows start.
@group(0) @binding(1) var<storage, read> fronts: array<u32>;
// For each row: its unknown, the reciprocal of its pivot, where its fours start and where they end.
@group(0) @binding(2) var<storage, read> heads: array<vec4u>;
@group(0) @binding(3) var<storage, read> columns: array<vec4u>;
@group(0) @binding(4) var<storage, read> values: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> x: array<f32>;

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32) {
  for (var front = params.firstFront; front < params.endFront; front++) {
    let end = fronts[front + 1u];
    for (var row = fronts[front] + lane; row < end; row += LANES) {
      let head = heads[row];
      var rest = x[head.x];
      for (var at = head.z; at < head.w; at++) {
        let four = columns[at];
        rest -= dot(values[at], vec4f(x[four.x], x[four.y], x[four.z], x[four.w]));
      }
      x[head.x] = rest * bitcast<f32>(head.y);
    }
    if (LANES > 1u) { storageBarrier(); }
  }
}
