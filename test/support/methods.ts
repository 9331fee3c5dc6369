// The methods beside Lagrange triangles, and meshes for them.

import { createMeshWithHalves } from "../../src/mesh/create.ts";
import { kellogg, lShape } from "./problems.ts";

const rectangles = { cellShape: "rectangle" };

export const METHODS = {
  "crouzeix-raviart": { method: "crouzeix-raviart", degree: 1 },
  sipg: { method: "sipg" },
  iipg: { method: "iipg" },
  nipg: { method: "nipg" },
  "cellwise sipg": { method: "sipg", reconstruction: "cellwise" },
  "hanging iipg": { method: "iipg", hangingNodes: true },
  "cellwise hanging nipg": { method: "nipg", hangingNodes: true, reconstruction: "cellwise" },
  mixed: { method: "mixed" },
  "mixed-bdm": { method: "mixed-bdm" },
  "hanging lagrange": { hangingNodes: true },
  "lagrange rectangles": rectangles,
  "sipg rectangles": { ...rectangles, method: "sipg" },
};

/** Boxes on (-1, 1) × (-height, height) that are quadrilaterals where `isWhole`, and else two triangles. */
export function boxes({ cells, height = 1, keep = () => true, region = () => "all", isWhole = () => true }) {
  const node = (i, j) => j * (cells + 1) + i;
  const points = Array.from({ length: (cells + 1) ** 2 }, (_, k) => [
    (2 * (k % (cells + 1))) / cells - 1,
    height * ((2 * Math.floor(k / (cells + 1))) / cells - 1),
  ]).flat();
  const [triangles, halves, regions, sides] = [[], [], {}, { bottom: [], right: [], top: [], left: [] }];
  for (let j = 0; j < cells; j++) {
    for (let i = 0; i < cells; i++) {
      const centre = [(2 * i + 1) / cells - 1, (2 * j + 1) / cells - 1];
      if (!keep(...centre)) continue;
      const ring = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)];
      const pair = [triangles.length / 3, triangles.length / 3 + 1];
      triangles.push(...ring.slice(0, 3), ring[0], ring[2], ring[3]);
      if (isWhole(...centre)) halves.push(...pair);
      regions[region(...centre)] = [...(regions[region(...centre)] ?? []), ...pair];
      for (const [k, side] of Object.values(sides).entries())
        if ([j === 0, i === cells - 1, j === cells - 1, i === 0][k]) side.push(ring[k], ring[(k + 1) % 4]);
    }
  }
  const boundaries = Object.entries(sides).map(([name, facets]) => ({ name, facets }));
  return createMeshWithHalves(
    {
      points,
      cells: triangles,
      regions: Object.entries(regions).map(([name, own]) => ({ name, cells: own })),
      boundaries,
    },
    halves,
  );
}

export const cases = (backends, names = Object.keys(METHODS)) =>
  backends.flatMap((backend) => names.map((name) => [name, backend]));

export const SINGULAR = {
  "the L-shape": { ...lShape, mesh: boxes({ cells: 4, keep: (x, y) => x < 0 || y > 0 }) },
  "Kellogg's problem": { ...kellogg, mesh: boxes({ cells: 2, region: (x, y) => (x * y > 0 ? "odd" : "even") }) },
};
