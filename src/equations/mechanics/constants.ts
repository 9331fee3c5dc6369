// Explicit constants of a triangle.

import type { Frames } from "../../mesh/frames.ts";
import { sideVector } from "../../reconstruct/stress/bodies.ts";

/**
 * A lower bound β of the inf-sup constant: the sine of a quarter of the least angle (Horgan and Payne, 1983; proved for
 * triangles by Costabel and Dauge, 2015). Korn's inequality is then ‖∇v‖ ≤ √2 ‖ε(v)‖ / β, for v without a mean rotation.
 */
export function infSupOf(frames: Frames, cell: number): number {
  const lengths = [0, 1, 2].map((facet) => Math.hypot(...sideVector(frames, 3 * cell + facet)));
  const sine = (2 * frames.volumes[cell] * Math.min(...lengths)) / (lengths[0] * lengths[1] * lengths[2]);
  return Math.sin(Math.asin(sine) / 4);
}
