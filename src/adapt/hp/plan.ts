// What a strategy decides for the cells of one mesh, and the next mesh and degrees that follow from it.

import type { Backend } from "../../backend/backend.ts";
import type { Layout } from "../../equations/method.ts";
import { type Ancestry, descend, sameCells } from "../../mesh/bisect.ts";
import { isTooSmall, verticesOf } from "../../mesh/geometry.ts";
import { cutCells } from "../../mesh/tiling.ts";
import type { Guide } from "../guide.ts";
import type { Patch } from "../marking.ts";

/** What a strategy may look at. */
export interface Situation {
  readonly backend: Backend;
  readonly guide: Guide;
  /** The part of the squared estimate to mark. */
  readonly bulk: number;
  pause(): Promise<void>;
}

export type Strategy = (situation: Situation) => Promise<Plan>;

/** How many vertices were marked, and how many cells were flagged to be cut, raised in degree, or both. */
export interface Decisions {
  readonly vertices: number;
  readonly h: number;
  readonly p: number;
  readonly hp: number;
}

/** The cells of a patch that p-refinement raises: those of its lowest degree. None if that is the highest there is. */
export function lowestCells({ degrees }: Guide, { cells }: Patch, mostDegree: number): Int32Array {
  const lowest = cells.reduce((least, cell) => Math.min(least, degrees[cell]), mostDegree - 1);
  return cells.filter((cell) => degrees[cell] === lowest);
}

export class Plan {
  /** For each cell, its next degree and how often it is bisected. */
  readonly degrees: Uint8Array;
  readonly levels: Uint8Array;
  /** For some vertices, how often the cells that touch them are bisected. */
  readonly tips = new Map<number, number>();

  constructor(
    private readonly guide: Guide,
    readonly patches: readonly Patch[],
    private readonly mostDegree: number,
  ) {
    this.degrees = guide.degrees.slice();
    this.levels = new Uint8Array(this.degrees.length);
  }

  /** A cell that is too small to cut is raised instead, and one of the highest degree is cut. */
  refine(cells: Iterable<number>, kind: "h" | "p", levels: number = 1): void {
    const { degrees, mesh } = this.guide;
    for (const cell of cells) {
      const canRaise = degrees[cell] < this.mostDegree;
      if ((kind === "h" || !canRaise) && !isTooSmall(mesh, cell))
        this.levels[cell] = Math.max(this.levels[cell], levels);
      else if (canRaise) this.degrees[cell] = degrees[cell] + 1;
    }
  }

  decisions(): Decisions {
    const counts = { vertices: this.patches.length, h: 0, p: 0, hp: 0 };
    this.degrees.forEach((degree, cell) => {
      const [isCut, isRaised] = [this.levels[cell] > 0, degree > this.guide.degrees[cell]];
      counts.h += Number(isCut);
      counts.p += Number(isRaised);
      counts.hp += Number(isCut && isRaised);
    });
    return counts;
  }

  /** Children take the degree planned for their parent. A tile's cut counts as two levels. */
  layout(): Layout & { readonly ancestry: Ancestry } {
    let { mesh, tiling } = this.guide;
    let ancestry = sameCells(mesh.cellCount);
    let levels: Uint8Array = new Uint8Array(mesh.cellCount);
    const degrees = this.tileDegrees();
    for (;;) {
      const marked: number[] = [];
      for (let cell = 0; cell < mesh.cellCount; cell++) {
        let wanted = this.levels[ancestry.parents[cell]];
        for (const vertex of this.tips.size > 0 ? verticesOf(mesh, cell) : [])
          wanted = Math.max(wanted, this.tips.get(vertex) ?? 0);
        if (levels[cell] < wanted && !isTooSmall(mesh, cell)) marked.push(cell);
      }
      if (marked.length === 0)
        return { mesh, tiling, ancestry, degrees: Uint8Array.from(ancestry.parents, (parent) => degrees[parent]) };
      const refined = cutCells(mesh, tiling, Int32Array.from(marked), 1);
      const [{ parents, paths }, before] = [refined.ancestry, levels];
      levels = Uint8Array.from(
        parents,
        (parent, cell) => before[parent] + (refined.cuts ? 2 * refined.cuts[cell] : 31 - Math.clz32(paths[cell])),
      );
      ({ mesh, tiling } = refined);
      ancestry = descend(ancestry, refined.ancestry);
    }
  }

  /** A tile is lowered if any of its cells is, and else raised if any is. */
  private tileDegrees(): Uint8Array {
    const { tiling, degrees } = this.guide;
    if (!tiling) return this.degrees;
    const [least, most] = [new Uint8Array(tiling.count).fill(this.mostDegree), new Uint8Array(tiling.count)];
    tiling.tileOf.forEach((tile, cell) => {
      least[tile] = Math.min(least[tile], this.degrees[cell]);
      most[tile] = Math.max(most[tile], this.degrees[cell]);
    });
    return degrees.map((degree, cell) => (least[tiling.tileOf[cell]] < degree ? least : most)[tiling.tileOf[cell]]);
  }
}
