// Gmsh's numbers for element types. Every type lists its corners first.

import { type ElementType, otherSolids } from "../content.ts";
import type { Scanner } from "../scanner.ts";

/** The node count of each type, complete and incomplete, up to order ten. */
type NodeCounts = Readonly<Record<number, number>>;

const lines: NodeCounts = { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11 };
const triangles: NodeCounts = {
  ...{ 2: 3, 9: 6, 21: 10, 23: 15, 25: 21, 42: 28, 43: 36, 44: 45, 45: 55, 46: 66 },
  ...{ 20: 9, 22: 12, 24: 15, 52: 18, 53: 21, 54: 24, 55: 27, 56: 30 },
};
const quadrilaterals: NodeCounts = {
  ...{ 3: 4, 10: 9, 36: 16, 37: 25, 38: 36, 47: 49, 48: 64, 49: 81, 50: 100, 51: 121 },
  ...{ 16: 8, 39: 12, 40: 16, 41: 20, 57: 24, 58: 28, 59: 32, 60: 36, 61: 40 },
};

const tetrahedra: NodeCounts = {
  ...{ 4: 4, 11: 10, 29: 20, 30: 35, 31: 56, 71: 84, 72: 120, 73: 165, 74: 220, 75: 286 },
  ...{ 137: 16, 32: 22, 33: 28, 79: 34, 80: 40, 81: 46, 82: 52, 83: 58 },
};

export const mostNodes: number = Math.max(...Object.values(tetrahedra));

function family(dimension: number, cornerCount: number, nodeCounts: NodeCounts): [number, ElementType][] {
  return Object.entries(nodeCounts).map(([type, nodeCount]) => [Number(type), { dimension, cornerCount, nodeCount }]);
}

const types: ReadonlyMap<number, ElementType> = new Map([
  ...family(0, 1, { 15: 1 }),
  ...family(1, 2, lines),
  ...family(2, 3, triangles),
  ...family(2, 4, quadrilaterals),
  ...family(3, 4, tetrahedra),
]);

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

const solids: Readonly<Record<string, readonly number[]>> = {
  hexahedra: [5, 12, 17, ...range(92, 105)],
  prisms: [6, 13, 18, 90, 91, ...range(106, 117)],
  pyramids: [7, 14, 19, ...range(118, 131)],
};

/** Looks a type up, and refuses all but points, lines, triangles, quadrilaterals and tetrahedra. */
export function elementType(type: number, scanner: Scanner): ElementType {
  return types.get(type) ?? refuse(type, scanner);
}

function refuse(type: number, scanner: Scanner): never {
  const solid = Object.keys(solids).find((shape) => solids[shape].includes(type));
  if (solid) scanner.fail(...otherSolids(solid));
  scanner.fail(`element type ${type} is not a point, line, triangle, quadrilateral or tetrahedron.`);
}
