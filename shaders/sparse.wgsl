// One thread a row. A row's first entry stands apart. The others go in fours, column-major within a slice of 32
// rows, so neighbouring threads read neighbouring words. Short rows are padded with zeros. MODE is one of these:
const PRODUCT = 0u;       // out = factor A x
const ADD_TO_BASE = 1u;   // out = base + factor A x
const ADD_TO_OUT = 2u;    // out += factor A x
const RELAX = 3u;         // out = x + factor weights (base - A x)
const RELAX_FROM_ZERO = 4u;

struct Params { firstRow: u32, rows: u32, anchored: u32, factor: f32 }

@group(0) @binding(0) var<uniform> params: Params;
// For each row: its first column, its first value, where its fours start and where they end.
@group(0) @binding(1) var<storage, read> heads: array<vec4u>;
@group(0) @binding(2) var<storage, read> columns: array<vec4u>;
@group(0) @binding(3) var<storage, read> values: array<vec4f>;
@group(0) @binding(4) var<storage, read> x: array<f32>;
@group(0) @binding(5) var<storage, read> base: array<f32>;
@group(0) @binding(6) var<storage, read> weights: array<f32>;
@group(0) @binding(7) var<storage, read_write> out: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let index = threadIndex(thread);
  if (index >= params.rows) { return; }
  let row = params.firstRow + index;
  if (MODE == RELAX_FROM_ZERO) {
    out[row] = params.factor * weights[row] * base[row];
    return;
  }
  let head = heads[index];
  let first = x[head.x];
  let anchor = select(0.0, first, params.anchored != 0u);
  var sum = bitcast<f32>(head.y) * first;
  for (var at = head.z; at < head.w; at += TILE) {
    let four = columns[at];
    sum += dot(values[at], vec4f(x[four.x], x[four.y], x[four.z], x[four.w]) - anchor);
  }
  if (MODE == PRODUCT) { out[row] = params.factor * sum; }
  if (MODE == ADD_TO_BASE) { out[row] = base[row] + params.factor * sum; }
  if (MODE == ADD_TO_OUT) { out[row] += params.factor * sum; }
  if (MODE == RELAX) { out[row] = x[row] + params.factor * weights[row] * (base[row] - sum); }
}
