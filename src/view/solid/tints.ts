// Colours that the page lays on a solid's faces and cells. It may name them in a coarser mesh than the one that is drawn.

import type { Skin } from "../../io/picture/skin.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { createSolidLocator, depthsIn, type Site } from "../../mesh/solid/locate.ts";
import { placeIn } from "./sight.ts";

export interface Tint {
  /** Sides, 4 × cell + k for the face opposite vertex k. */
  readonly faces?: ArrayLike<number>;
  readonly cells?: ArrayLike<number>;
  /** A CSS colour, which may be translucent. */
  readonly colour: string;
}

/** As a scene's `sides` have it. */
function packed(colour: string): number {
  const context = new OffscreenCanvas(1, 1).getContext("2d", {
    willReadFrequently: true,
  }) as OffscreenCanvasRenderingContext2D;
  context.fillStyle = colour;
  context.fillRect(0, 0, 1, 1);
  const [red, green, blue, opacity] = context.getImageData(0, 0, 1, 1).data;
  return (opacity & 0xf8) | (red << 8) | (green << 16) | (blue << 24);
}

/** Finds the cells and faces of a mesh in one that it refines. */
export class CoarseFinder {
  private readonly cells = new Map<number, number>();
  private readonly faces = new Map<number, number>();
  private locate: ((place: readonly number[]) => Site | null) | null = null;

  constructor(
    readonly fine: Mesh,
    readonly coarse: Mesh,
  ) {}

  /** -1 if it lies outside. */
  cellOf(cell: number): number {
    if (this.fine.cells === this.coarse.cells) return cell;
    this.locate ??= createSolidLocator(this.coarse);
    if (!this.cells.has(cell))
      this.cells.set(cell, this.locate(placeIn(this.fine, cell, [0.25, 0.25, 0.25, 0.25]))?.cell ?? -1);
    return this.cells.get(cell) as number;
  }

  /** -1 if it lies in no face. */
  faceOf(side: number): number {
    if (this.fine.cells === this.coarse.cells) return side;
    if (!this.faces.has(side)) {
      const cell = this.cellOf(side >> 2);
      const weights = [0, 1, 2, 3].map((k) => (k === (side & 3) ? 0 : 1 / 3));
      const inside = cell < 0 ? [] : depthsIn(this.coarse, cell, placeIn(this.fine, side >> 2, weights)).point;
      const least = Math.min(...inside);
      this.faces.set(side, least < 1e-7 ? 4 * cell + inside.indexOf(least) : -1);
    }
    return this.faces.get(side) as number;
  }
}

/** The skin's `sides`, each with the last tint that names its face or its cell. */
export function tintedSides(skin: Skin, tints: readonly Tint[], finder: CoarseFinder): Uint32Array<ArrayBuffer> {
  const sides = skin.sides.slice();
  for (const tint of tints) {
    const [faces, cells] = [tint.faces, tint.cells].map((own) => new Set(Array.from(own ?? [])));
    const colour = packed(tint.colour);
    skin.faces.forEach((face, triangle) => {
      if (
        (faces.size > 0 && face >= 0 && faces.has(finder.faceOf(face))) ||
        (cells.size > 0 && cells.has(finder.cellOf(skin.cells[triangle])))
      )
        sides[triangle] = skin.sides[triangle] | colour;
    });
  }
  return sides;
}
