// One stage of a dot product, without barriers: each thread sums `terms` products of fours, `lanes` apart, and writes
// one partial sum. Later stages have no second factor, and the last has a single lane. Vectors are padded with zeros.

struct Params { count: u32, terms: u32, lanes: u32, paired: u32, firstOut: u32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> x: array<vec4f>;
@group(0) @binding(2) var<storage, read> y: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> out: array<f32>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let first = groupIndex(thread) * params.terms * params.lanes;
  if (thread.lane >= params.lanes || (first >= params.count && first > 0u)) { return; }
  let end = min(params.count, first + params.terms * params.lanes);
  var sums = vec4f(0.0);
  if (params.paired != 0u) {
    for (var at = first + thread.lane; at < end; at += params.lanes) { sums += x[at] * y[at]; }
  } else {
    for (var at = first + thread.lane; at < end; at += params.lanes) { sums += x[at]; }
  }
  out[params.firstOut + threadIndex(thread)] = dot(sums, vec4f(1.0));
}
