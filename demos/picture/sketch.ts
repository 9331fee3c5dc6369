// Drawing a polygon: an outline for a new problem, or a hole or a region in the present one.

import type { Mark } from "equiflux/view";
import { inline, mapOf, valuesOf, withValue } from "../draft/edit.ts";
import { freshName } from "../form/fields.ts";
import type { Point } from "./outline.ts";

export type Part = "outline" | "hole" | "region";

/** In CSS pixels: the least spacing of the grid, and how near the first corner a click closes the polygon. */
const [GRID, CLOSING] = [12, 9];
const GRID_LINES = 80;

export class Sketch {
  readonly corners: Point[] = [];

  constructor(readonly part: Part) {}

  /** Returns whether the point closes the polygon. */
  add(point: Point, pixel: number): boolean {
    const isAt = (corner: Point | undefined, [x, y]: Point, reach: number): boolean =>
      corner !== undefined && Math.hypot(x - corner[0], y - corner[1]) <= reach;
    if (this.corners.length >= 3 && isAt(this.corners[0], point, CLOSING * pixel)) return true;
    if (!isAt(this.corners.at(-1), snap(point, pixel), 0)) this.corners.push(snap(point, pixel));
    return false;
  }

  marks(pointer: Point | null, pixel: number, colour: string): Mark[] {
    const path = pointer ? [...this.corners, snap(pointer, pixel)] : this.corners;
    const [middle, step] = [snap(path.at(-1) ?? [0.5, 0.5], pixel), gridStep(pixel)];
    const grid = Array.from({ length: 2 * GRID_LINES + 1 }, (_, k) => {
      const [[x, y], offset, reach] = [middle, (k - GRID_LINES) * step, GRID_LINES * step];
      return [x + offset, y - reach, x + offset, y + reach, x - reach, y + offset, x + reach, y + offset];
    });
    return [
      { lines: grid.flat(), colour: "#8884", width: 0.6 },
      { lines: path.slice(1).flatMap((corner, k) => [...path[k], ...corner]), colour, width: 2.5 },
      { lines: path.flatMap((corner) => [...corner, ...corner]), colour, width: 8 },
    ];
  }

  /** The text of the problem with the polygon in it. */
  write(text: string): string {
    const { corners, part } = this;
    const { holes, regions } = mapOf(valuesOf(text)?.mesh);
    if (part === "region")
      return withValue(text, ["mesh", "regions", freshName("region", Object.keys(mapOf(regions)))], corners);
    if (part === "hole") {
      const earlier: unknown[] = Array.isArray(holes) ? holes : [];
      const name = freshName(
        "hole",
        earlier.map((hole) => String(mapOf(hole).name)),
      );
      return withValue(text, ["mesh", "holes"], [...earlier, { name, polygon: corners }]);
    }
    return `{
  "mesh": {
    "polygon": ${inline(corners)},
    "sides": ${inline(corners.map((_, k) => `side ${k + 1}`))}
  },
  "source": 1,
  "boundary": {
    "*": { "dirichlet": 0 }
  }
}
`;
  }
}

function gridStep(pixel: number): number {
  const decade = 10 ** Math.floor(Math.log10(GRID * pixel));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= GRID * pixel) ?? 10);
}

export function snap([x, y]: Point, pixel: number): Point {
  const round = (value: number): number =>
    Number((Math.round(value / gridStep(pixel)) * gridStep(pixel)).toPrecision(14)) + 0;
  return [round(x), round(y)];
}
