// A first problem file for a mesh. It solves as it stands, and its comments say what to change.

import { showNumber } from "../errors.ts";
import { boundaryFacts } from "../io/facts/tags.ts";
import { boxOf } from "../mesh/geometry.ts";
import type { Mesh, Tag } from "../mesh/mesh.ts";

/** As JSON, and with nothing that could end a comment's line. */
function quote(text: string): string {
  return JSON.stringify(text).replace(/[\u2028\u2029]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
}

/** One item for each key. Tags of one name share it. */
function byKey<Item extends Tag>(tags: readonly Item[]): [string, Item][] {
  const keyOf = ({ id, name }: Tag): string | null =>
    name !== null && name !== "*" ? name : id === null ? null : String(id);
  return [
    ...new Map(
      tags.flatMap((tag): [string, Item][] => (keyOf(tag) === null ? [] : [[quote(keyOf(tag) as string), tag]])),
    ),
  ];
}

export function problemTemplate(mesh: Mesh, path: string): string {
  const [facetMeasure, matrix] =
    mesh.dimension === 3 ? ["area", "[[2, 0, 0], [0, 1, 0], [0, 0, 1]]"] : ["length", "[[2, 0], [0, 1]]"];
  const regions = byKey(mesh.regions.tags);
  const byRegion = (value: number): string =>
    regions.length === 0
      ? String(value)
      : `{\n${[...regions.map(([key]) => key), '"*"'].map((key) => `    ${key}: ${value}`).join(",\n")}\n  }`;
  const boundaries = byKey(boundaryFacts(mesh).tags).map(([key, { interiorFacets, measure }]) =>
    interiorFacets > 0
      ? `    // ${key}: { "dirichlet": 0 }, // runs inside, where only a Dirichlet value can be set`
      : `    ${key}: { "dirichlet": 0 }, // ${facetMeasure} ${showNumber(measure)}`,
  );
  const { minX, maxX } = boxOf(mesh.points, mesh.dimension);
  return `// -div(A grad u) + c u = f. Solve it with: equiflux solve THIS_FILE --out u.vtu --out u.png
{
  "mesh": ${quote(path)},

  // A: a positive number, or a matrix such as ${matrix}.
  "diffusion": ${byRegion(1)},

  // f: a number, or an expression in quotes such as "100 * exp(-x^2)". "reaction" gives c in the same way.
  "source": ${byRegion(1)},

  // One of { "dirichlet": u }, { "neumann": inflow } and { "robin": { "coefficient": 10, "ambient": 20 } }.
  "boundary": {
${[...boundaries, `    // "leftmost": { "where": "x < ${Number((minX + 1e-6 * (maxX - minX)).toPrecision(12))}", "neumann": 1 }, // picked by position`].join("\n")}
    "*": { "dirichlet": 0 } // all the rest; without this line the rest is insulated
  },

  // "h" refines the mesh, and "hp" raises the degree as well, which makes tight tolerances cheap.
  "adapt": "h",
  "degree": 2,

  // The error that is guaranteed at the end, as a part of the solution's energy norm.
  "tolerance": 0.01
}
`;
}
