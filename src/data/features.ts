// A quadtree of the places where a field may do something between samples: a narrow peak, a pole, a small patch.

import { type Box, boxSize } from "../mesh/geometry.ts";

/** The search stops at a level with more boxes than this, so it follows points much further than curves. */
const MOST_BOXES = 1024;
const MOST_LEVELS = 30;

export interface Features {
  /** "switch" for the line where a condition changes, "steep" for the rest. */
  readonly kind: "steep" | "switch";
  /** Whether a piece of this box's size and place must be cut before its samples can be trusted. */
  hides(box: Box): boolean;
}

interface Square extends Box {
  readonly children: Square[];
}

function quarters({ minX, maxX, minY, maxY }: Box): Square[] {
  const [x, y] = [(minX + maxX) / 2, (minY + maxY) / 2];
  return [
    { minX, maxX: x, minY, maxY: y, children: [] },
    { minX: x, maxX, minY, maxY: y, children: [] },
    { minX, maxX: x, minY: y, maxY, children: [] },
    { minX: x, maxX, minY: y, maxY, children: [] },
  ];
}

function hides(square: Square, box: Box, size: number): boolean {
  if (box.minX > square.maxX || box.maxX < square.minX || box.minY > square.maxY || box.maxY < square.minY)
    return false;
  return 0.75 * boxSize(square) < size || square.children.some((child) => hides(child, box, size));
}

/** `suspect` must hold for a box whenever it holds for a part of it. */
export function findFeatures(kind: Features["kind"], domain: Box, suspect: (box: Box) => boolean): Features[] {
  if (!suspect(domain)) return [];
  const root: Square = { ...domain, children: [] };
  let level = [root];
  for (let depth = 1; depth < MOST_LEVELS && level.length <= MOST_BOXES / 2; depth++) {
    for (const square of level) square.children.push(...quarters(square).filter(suspect));
    level = level.flatMap((square) => square.children);
  }
  return [{ kind, hides: (box: Box): boolean => hides(root, box, boxSize(box)) }];
}
