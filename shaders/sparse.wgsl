// One thread a row. Entries are column-major within a slice of 32 rows, so neighbouring threads read
// neighbouring words. Short rows are padded with zeros.

const PRODUCT = 0u;       // out = factor A x
const ADD_TO_BASE = 1u;   // out = base + factor A x
const ADD_TO_OUT = 2u;    // out += factor A x
const RELAX = 3u;         // out = x + factor weights (base - A x)
const RELAX_FROM_ZERO = 4u;

struct Params { firstRow: u32, rows: u32, anchored: u32, mode: u32, factor: f32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> slices: array<u32>;
@group(0) @binding(2) var<storage, read> columns: array<u32>;
@group(0) @binding(3) var<storage, read> values: array<f32>;
@group(0) @binding(4) var<storage, read> x: array<f32>;
@group(0) @binding(5) var<storage, read> base: array<f32>;
@group(0) @binding(6) var<storage, read> weights: array<f32>;
@group(0) @binding(7) var<storage, read_write> out: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let index = threadIndex(thread);
  if (index >= params.rows) { return; }
  let row = params.firstRow + index;
  if (params.mode == RELAX_FROM_ZERO) {
    out[row] = params.factor * weights[row] * base[row];
    return;
  }
  var at = slices[index / TILE] + index % TILE;
  let end = slices[index / TILE + 1u];
  var sum = 0.0;
  var anchor = 0.0;
  if (params.anchored != 0u && at < end) {
    anchor = x[columns[at]];
    sum = values[at] * anchor;
    at += TILE;
  }
  for (; at < end; at += TILE) { sum += values[at] * (x[columns[at]] - anchor); }
  switch (params.mode) {
    case ADD_TO_BASE: { out[row] = base[row] + params.factor * sum; }
    case ADD_TO_OUT: { out[row] += params.factor * sum; }
    case RELAX: { out[row] = x[row] + params.factor * weights[row] * (base[row] - sum); }
    default: { out[row] = params.factor * sum; }
  }
}
