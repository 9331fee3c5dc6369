// Where and when an expression in x, y and t does something that samples could miss.

import { MOST_LEVELS, quarters } from "../../data/features.ts";
import { makePoints } from "../../data/field.ts";
import { sequence } from "../../element/vectors.ts";
import type { Box } from "../../mesh/geometry.ts";
import { survey } from "./intervals.ts";
import type { Step } from "./program.ts";
import { interpreter } from "./program.ts";

/** The search by levels stops beyond this many boxes, and this many of them are followed further. */
const [MOST_BOXES, MOST_DIVES] = [256, 32];

export interface Sighting {
  readonly x: number;
  readonly y: number;
  readonly t: number;
}

interface Block extends Box {
  readonly span: readonly [number, number];
  readonly depth: number;
}

const middleOf = ({ minX, maxX, minY, maxY, span }: Block): Sighting => ({
  x: (minX + maxX) / 2,
  y: (minY + maxY) / 2,
  t: (span[0] + span[1]) / 2,
});

function eighths(block: Block): Block[] {
  const {
    span: [from, to],
    depth,
  } = block;
  const { t } = middleOf(block);
  return quarters(block).flatMap((box) => [
    { ...box, span: [from, t] as const, depth: depth + 1 },
    { ...box, span: [t, to] as const, depth: depth + 1 },
  ]);
}

/** Points on both sides of its steep parts and switches, the most unlike first. */
export function findEvents(steps: readonly Step[], domain: Box, end: number): Sighting[] {
  const [evaluate, point, out] = [interpreter(steps), makePoints(1), new Float64Array(1)];
  const valueAt = ({ x, y, t }: Sighting): number => {
    [point.x[0], point.y[0], point.t] = [x, y, t];
    evaluate(point, out);
    return Number.isFinite(out[0]) ? out[0] : 0;
  };
  const found: { sightings: Sighting[]; contrast: number }[] = [];
  for (const kind of ["steep", "switch"] as const) {
    const look = (block: Block): { block: Block; suspect: boolean; width: number } => {
      const { suspect, range } = survey(steps, kind, block, block.span);
      return { block, suspect, width: range[1] - range[0] };
    };
    const widestFirst = (a: { width: number }, b: { width: number }): number => b.width - a.width || 0;
    let level = [look({ ...domain, span: [0, end], depth: 0 })].filter(({ suspect }) => suspect);
    const ends: typeof level = [];
    while (level.length > 0 && level.length <= MOST_BOXES && level[0].block.depth < MOST_LEVELS) {
      level = level.flatMap((own) => {
        const parts = eighths(own.block)
          .map(look)
          .filter(({ suspect }) => suspect);
        if (parts.length === 0) ends.push(own);
        return parts;
      });
    }
    const starts = [...level, ...ends].sort(widestFirst);
    // The widest, and then ever further down the list.
    for (const rank of new Set(
      sequence(Math.min(MOST_DIVES, starts.length), (k) =>
        Math.max(k, Math.floor(starts.length * (k / MOST_DIVES) ** 2)),
      ),
    )) {
      const passed: Sighting[] = [];
      for (let now = starts[rank]; now.suspect && now.block.depth < MOST_LEVELS; ) {
        const parts = eighths(now.block).map(look);
        passed.push(...parts.map(({ block }) => middleOf(block)));
        [now] = parts.sort((a, b) => Number(b.suspect) - Number(a.suspect) || widestFirst(a, b));
      }
      if (passed.length === 0) passed.push(...eighths(starts[rank].block).map(middleOf));
      const values = passed.map(valueAt);
      const [least, most] = [Math.min(...values), Math.max(...values)];
      found.push({ sightings: [passed[values.indexOf(most)], passed[values.indexOf(least)]], contrast: most - least });
    }
  }
  return found.sort((a, b) => b.contrast - a.contrast).flatMap(({ sightings }) => sightings);
}
