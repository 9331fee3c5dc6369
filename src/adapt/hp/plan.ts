// What a strategy decides for the cells of one mesh, and the next mesh and degrees that follow from it.

import type { Backend } from "../../backend/backend.ts";
import type { Layout } from "../../equations/method.ts";
import { type Ancestry, bisect, descend, sameCells } from "../../mesh/bisect.ts";
import { isTooSmall } from "../../mesh/geometry.ts";
import type { Guide } from "../guide.ts";
import type { Patch } from "../marking.ts";
import { MAX_DEGREE } from "../settings.ts";

/** What a strategy may look at. */
export interface Situation {
  readonly backend: Backend;
  readonly guide: Guide;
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
export function lowestCells({ degrees }: Guide, { cells }: Patch): Int32Array {
  const lowest = cells.reduce((least, cell) => Math.min(least, degrees[cell]), MAX_DEGREE - 1);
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
  ) {
    this.degrees = guide.degrees.slice();
    this.levels = new Uint8Array(this.degrees.length);
  }

  /** A cell that is too small to cut is raised instead, and one of the highest degree is cut. */
  refine(cells: Iterable<number>, kind: "h" | "p", levels: number = 1): void {
    const { degrees, mesh } = this.guide;
    for (const cell of cells) {
      const canRaise = degrees[cell] < MAX_DEGREE;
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

  /** Children take the degree planned for their parent. */
  layout(): Layout & { readonly ancestry: Ancestry } {
    let { mesh } = this.guide;
    let ancestry = sameCells(mesh.cellCount);
    for (;;) {
      const marked: number[] = [];
      for (let cell = 0; cell < mesh.cellCount; cell++) {
        let wanted = this.levels[ancestry.parents[cell]];
        for (let k = 0; k < 3; k++) wanted = Math.max(wanted, this.tips.get(mesh.cells[3 * cell + k]) ?? 0);
        if (ancestry.paths[cell] < 2 ** wanted && !isTooSmall(mesh, cell)) marked.push(cell);
      }
      if (marked.length === 0)
        return { mesh, ancestry, degrees: Uint8Array.from(ancestry.parents, (parent) => this.degrees[parent]) };
      const refined = bisect(mesh, marked, 1);
      ({ mesh } = refined);
      ancestry = descend(ancestry, refined);
    }
  }
}
