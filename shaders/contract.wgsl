// out = table(weights, inputs). One thread makes eight outputs of one record, and a workgroup shares the eight,
// so it reads one table value at a time. The table is stored by groups of eight outputs, then term, then input.

struct Params { count: u32, terms: u32, inputs: u32, outputs: u32, weighted: u32, fed: u32, add: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> table: array<vec4f>;
@group(0) @binding(2) var<storage, read> weights: array<f32>;
@group(0) @binding(3) var<storage, read> inputs: array<f32>;
@group(0) @binding(4) var<storage, read_write> out: array<f32>;

fn put(start: u32, output: u32, value: f32) {
  if (output >= params.outputs) { return; }
  var total = value;
  if (params.add != 0u) { total += out[start + output * TILE]; }
  out[start + output * TILE] = total;
}

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let eights = (params.outputs + 7u) / 8u;
  let eight = groupIndex(thread) % eights;
  let record = (groupIndex(thread) / eights) * GROUP + thread.lane;
  if (record >= params.count) { return; }
  let weightStart = recordStart(record, params.terms);
  let inputStart = recordStart(record, params.inputs);
  var low = vec4f(0.0);
  var high = vec4f(0.0);
  var at = 2u * eight * params.terms * params.inputs;
  for (var term = 0u; term < params.terms; term++) {
    var weight = 1.0;
    if (params.weighted != 0u) { weight = weights[weightStart + term * TILE]; }
    for (var input = 0u; input < params.inputs; input++) {
      var factor = weight;
      if (params.fed != 0u) { factor *= inputs[inputStart + input * TILE]; }
      low += factor * table[at];
      high += factor * table[at + 1u];
      at += 2u;
    }
  }
  let start = recordStart(record, params.outputs);
  for (var k = 0u; k < 4u; k++) {
    put(start, 8u * eight + k, low[k]);
    put(start, 8u * eight + 4u + k, high[k]);
  }
}
