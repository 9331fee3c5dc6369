// A solid seen from a direction, in parallel projection with y upright: its light, and its pixels without a GPU.

import { dot } from "../../element/vectors.ts";
import { scanTriangles } from "./scan.ts";

/** Unit vectors to the right, up, and away from the eye. */
export type Axes = readonly (readonly number[])[];

/** The eye is at first where x, y and z are all large. */
export const [FIRST_AZIMUTH, FIRST_ELEVATION]: readonly number[] = [0.6, 0.45];
/** A face that the light only grazes keeps this part of its brightness. draw-field.wgsl has the same. */
const AMBIENT = 0.72;

export function axesFrom(azimuth: number, elevation: number): Axes {
  const [cos, sin, level, rise] = [Math.cos(azimuth), Math.sin(azimuth), Math.cos(elevation), Math.sin(elevation)];
  return [
    [cos, 0, -sin],
    [-rise * sin, level, -rise * cos],
    [-level * sin, -rise, -level * cos],
  ];
}

/** Towards the light, which stands above the eye and to its left. */
export const lightOf = ([right, up, away]: Axes): number[] =>
  [0, 1, 2].map((axis) => -0.36 * right[axis] + 0.48 * up[axis] - 0.8 * away[axis]);

/** `origin` is drawn at `column` and `row`, and a unit of length covers `scale` pixels. */
export interface Projection {
  readonly axes: Axes;
  readonly origin: readonly number[];
  readonly scale: number;
  readonly column: number;
  readonly row: number;
}

/** Is shown a pixel again whenever a nearer triangle covers it. `shade` is that of the edges. */
export type SolidVisitor = (
  pixel: number,
  triangle: number,
  x: number,
  y: number,
  shade: number,
  brightness: number,
) => void;

/** `places` and `sides` are those of a skin. */
export function scanSolid(
  places: ArrayLike<number>,
  sides: ArrayLike<number>,
  { axes, origin, scale, column, row }: Projection,
  width: number,
  height: number,
  visit: SolidVisitor,
): void {
  const [corners, depths] = [6, 3].map((each) => new Float64Array(each * sides.length));
  const [offset, normal, light] = [new Float64Array(3), new Float64Array(3), lightOf(axes)];
  const [facing, brightness] = [new Int32Array(sides.length), new Float32Array(sides.length)];
  let count = 0;
  for (let triangle = 0, at = 0; triangle < sides.length; triangle++, at += 9) {
    for (let axis = 0; axis < 3; axis++) {
      const u = at + ((axis + 1) % 3);
      const v = at + ((axis + 2) % 3);
      normal[axis] =
        (places[u + 3] - places[u]) * (places[v + 6] - places[v]) -
        (places[v + 3] - places[v]) * (places[u + 6] - places[u]);
    }
    if (!(dot(normal, axes[2]) < 0)) continue;
    for (let k = 0; k < 3; k++) {
      for (let axis = 0; axis < 3; axis++) offset[axis] = scale * (places[at + 3 * k + axis] - origin[axis]);
      corners[6 * count + 2 * k] = column + dot(offset, axes[0]);
      corners[6 * count + 2 * k + 1] = row - dot(offset, axes[1]);
      depths[3 * count + k] = dot(offset, axes[2]);
    }
    brightness[count] = AMBIENT + (1 - AMBIENT) * Math.max(0, dot(normal, light) / Math.sqrt(dot(normal, normal)));
    facing[count++] = triangle;
  }
  const nearest = new Float64Array(width * height).fill(Infinity);
  const seen = { corners: corners.subarray(0, 6 * count), sides: facing.subarray(0, count).map((own) => sides[own]) };
  scanTriangles(seen, width, height, (pixel, item, x, y, shade) => {
    const depth = (1 - x - y) * depths[3 * item] + x * depths[3 * item + 1] + y * depths[3 * item + 2];
    if (depth >= nearest[pixel]) return;
    nearest[pixel] = depth;
    visit(pixel, facing[item], x, y, shade, brightness[item]);
  });
}
