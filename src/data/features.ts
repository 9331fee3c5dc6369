// A tree of the places where a field may do something between samples: a narrow peak, a pole, a small patch.

import { type Box, boundingBox, boxSize } from "../mesh/geometry.ts";

/** The search stops at a level with more boxes than this, so it follows points much further than curves. */
const MOST_BOXES = 128;
export const MOST_LEVELS = 30;

export interface Features {
  /** "switch" for the line where a condition changes, "steep" for the rest. */
  readonly kind: "steep" | "switch";
  /** Whether a piece of this box's size and place must be cut before its samples can be trusted. */
  hides(box: Box): boolean;
  /** Whether the box holds something so thin that cutting down to it would cost too much. */
  defeats(box: Box): boolean;
}

/** On a segment, `ends` are (x₀, y₀) and (x₁, y₁). */
interface Node {
  readonly ends: readonly number[];
  readonly box: Box;
  readonly children: Node[];
}

const nodeOf = (ends: readonly number[]): Node => ({ ends, box: boundingBox(ends), children: [] });

/** In space they are eight. */
export function quarters({ minX, maxX, minY, maxY, minZ, maxZ }: Box): Box[] {
  const [x, y] = [(minX + maxX) / 2, (minY + maxY) / 2];
  const flat = [minX, maxX].flatMap((cornerX) => [minY, maxY].map((cornerY) => boundingBox([cornerX, cornerY, x, y])));
  if (minZ === undefined || maxZ === undefined) return flat;
  const z = (minZ + maxZ) / 2;
  return flat.flatMap((box) => [
    { ...box, minZ, maxZ: z },
    { ...box, minZ: z, maxZ },
  ]);
}

function halves([ax, ay, bx, by]: readonly number[]): Node[] {
  const middle = [(ax + bx) / 2, (ay + by) / 2];
  return [nodeOf([ax, ay, ...middle]), nodeOf([...middle, bx, by])];
}

function hides({ box: own, children }: Node, box: Box, size: number): boolean {
  if (box.minX > own.maxX || box.maxX < own.minX || box.minY > own.maxY || box.maxY < own.minY) return false;
  if ((box.minZ ?? 0) > (own.maxZ ?? 0) || (box.maxZ ?? 0) < (own.minZ ?? 0)) return false;
  // In space the pieces would be too many, and several of their points still fall into such a box.
  return (own.minZ === undefined ? 0.75 : 3) * boxSize(own) < size || children.some((child) => hides(child, box, size));
}

/**
 * Searches a box, or the segment with these two ends. `suspect` must hold for a box whenever it holds for a part of
 * it. `open` are the suspect boxes at which the search gave up.
 */
export function findFeatures(
  kind: Features["kind"],
  place: Box | Float64Array,
  suspect: (box: Box) => boolean,
): { features: Features[]; open: Box[] } {
  const fromBox = (box: Box): Node => ({ ends: [], box, children: [] });
  const root = place instanceof Float64Array ? nodeOf([...place]) : fromBox(place);
  if (!suspect(root.box)) return { features: [], open: [] };
  const split = ({ ends, box }: Node): Node[] =>
    place instanceof Float64Array ? halves(ends) : quarters(box).map(fromBox);
  let level = [root];
  for (let depth = 1; depth < MOST_LEVELS && level.length <= MOST_BOXES; depth++) {
    for (const node of level) node.children.push(...split(node).filter(({ box }) => suspect(box)));
    level = level.flatMap((node) => node.children);
  }
  return {
    features: [{ kind, hides: (box: Box): boolean => hides(root, box, boxSize(box)), defeats: () => false }],
    open: level.length > MOST_BOXES ? level.map(({ box }) => box) : [],
  };
}
