// One thread: a Givens rotation of MINRES. The scalars are in the order of ROTATION in src/backend/backend.ts.

struct Params { unused: u32 }
struct Scalars {
  one: f32, diagonal: f32, square: f32, norm: f32, lastNorm: f32, residual: f32, cosine: f32, lastCosine: f32,
  sine: f32, lastSine: f32, pivot: f32, lastPivot: f32, near: f32, far: f32, step: f32, first: f32,
}

@group(0) @binding(0) var<uniform> params: Params;
@group(0) @binding(1) var<storage, read_write> scalars: Scalars;

@compute @workgroup_size(GROUP)
fn main(thread: Thread) {
  if (threadIndex(thread) != 0u) { return; }
  let old = scalars;
  let next = sqrt(max(0.0, old.square));
  if (old.first == 0.0) {
    scalars = Scalars(old.one, old.diagonal, old.square, next, 0.0, next, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, next);
    return;
  }
  let turned = old.cosine * old.diagonal - old.lastCosine * old.sine * old.norm;
  let pivot = length(vec2f(turned, next));
  let cosine = turned * reciprocalOf(pivot);
  let sine = next * reciprocalOf(pivot);
  scalars = Scalars(
    old.one, old.diagonal, old.square, next, old.norm, -sine * old.residual, cosine, old.cosine,
    sine, old.sine, pivot, old.pivot,
    (old.sine * old.diagonal + old.lastCosine * old.cosine * old.norm) * reciprocalOf(old.pivot),
    old.lastSine * old.norm * reciprocalOf(old.lastPivot),
    cosine * old.residual * reciprocalOf(pivot),
    old.first,
  );
}
