// `Backend.rotate`, in the notation of Elman, Silvester and Wathen (2014), Algorithm 4.1.

import { ROTATION } from "../backend.ts";

const reciprocalOf = (value: number): number => (value > 0 ? 1 / value : 0);

export function rotate(scalars: Float64Array): void {
  const [, diagonal, square, norm, , residual, cosine, lastCosine, sine, lastSine, pivot, lastPivot] = scalars;
  const next = Math.sqrt(Math.max(0, square));
  if (scalars[ROTATION.first] === 0) {
    scalars.set([next, 0, next, 1, 1, 0, 0, 0, 0, 0, 0, 0, next], ROTATION.norm);
    return;
  }
  const turned = cosine * diagonal - lastCosine * sine * norm;
  const length = Math.hypot(turned, next);
  const [ownCosine, ownSine] = [turned * reciprocalOf(length), next * reciprocalOf(length)];
  const near = (sine * diagonal + lastCosine * cosine * norm) * reciprocalOf(pivot);
  const far = lastSine * norm * reciprocalOf(lastPivot);
  const step = ownCosine * residual * reciprocalOf(length);
  scalars.set(
    [next, norm, -ownSine * residual, ownCosine, cosine, ownSine, sine, length, pivot, near, far, step],
    ROTATION.norm,
  );
}
