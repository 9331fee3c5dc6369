// One thread four entries: out += ratio × other, or out = other + ratio × out. The ratio comes from scalars that
// earlier kernels left on the device.

struct Params { quads: u32, numerator: u32, denominator: u32, scalesOut: u32, sign: f32 }

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read> scalars: array<f32>;
@group(0) @binding(2) var<storage, read> other: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> out: array<vec4f>;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  let quad = threadIndex(thread);
  if (quad >= params.quads) { return; }
  let ratio = params.sign * scalars[params.numerator] * reciprocalOf(scalars[params.denominator]);
  if (params.scalesOut != 0u) {
    out[quad] = other[quad] + ratio * out[quad];
  } else {
    out[quad] += ratio * other[quad];
  }
}
