// A first problem file for a mesh. It solves as it stands, and its comments say what to change.

import { InputError, showNumber } from "../errors.ts";
import { boundaryFacts } from "../io/facts/tags.ts";
import { boxOf } from "../mesh/geometry.ts";
import type { Mesh, Tag } from "../mesh/mesh.ts";
import type { Problem } from "./problem.ts";
import { checkProblem } from "./schema.ts";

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

interface Wording {
  readonly formula: string;
  /** For each key that may differ by region: its comment, its name and its value. */
  readonly data: readonly (readonly [string, string, number | string])[];
  /** What a condition can be, one to show, and what the rest is without one. Null if there is no choice. */
  readonly boundary: { readonly kinds: string; readonly example: string; readonly unset: string } | null;
  /** The lines that choose the method. */
  readonly method: string;
  readonly tolerance: number;
}

const YOUNG = ["Young's modulus E, in the units of the stress.", "young", 1] as const;
const POISSON = ["Poisson's ratio.", "poisson", 0.3] as const;
const FORCE = 'f, a force per volume: two numbers, or expressions in quotes such as "-9.81 * x".';

function wordingOf(mesh: Mesh): Readonly<Record<NonNullable<Problem["equation"]>, Wording>> {
  const isSolid = mesh.dimension === 3;
  const { minX, maxX, minY, maxY } = boxOf(mesh.points, mesh.dimension);
  const matrix = isSolid ? "[[2, 0, 0], [0, 1, 0], [0, 0, 1]]" : "[[2, 0], [0, 1]]";
  return {
    diffusion: {
      formula: "-div(A grad u) + c u = f",
      data: [
        [`A: a positive number, or a matrix such as ${matrix}.`, "diffusion", 1],
        [
          'f: a number, or an expression in quotes such as "100 * exp(-x^2)". "reaction" gives c in the same way.',
          "source",
          1,
        ],
      ],
      boundary: {
        kinds: '{ "dirichlet": u }, { "neumann": inflow } and { "robin": { "coefficient": 10, "ambient": 20 } }',
        example: '"neumann": 1',
        unset: "insulated",
      },
      method: `// "h" refines the mesh, and "hp" raises the degree as well, which makes tight tolerances cheap.
  "adapt": "h",
  "degree": 2,`,
      tolerance: 0.01,
    },
    elasticity: {
      formula: "-div stress(u) = f, for a small displacement u",
      data: [YOUNG, POISSON, [FORCE, "source", "[0, -1]"]],
      boundary: {
        kinds:
          '{ "dirichlet": [ux, uy] }, where null leaves a component free, { "neumann": [tx, ty] } and { "roller": true }',
        example: '"neumann": [0, -1]',
        unset: "free",
      },
      method: `// "strain" is for a long body, and "stress" for a thin sheet.
  "plane": "strain",

  // "lagrange", or for a Poisson's ratio near 0.5 also "mixed" or "kouhia-stenberg".
  "method": "lagrange",`,
      tolerance: 0.01,
    },
    stokes: {
      formula: "-div(2 mu strain(u)) + grad p = f and div u = 0",
      data: [
        ["mu: a positive number.", "viscosity", 1],
        [FORCE, "source", '["-y", "x"]'],
      ],
      boundary: {
        kinds:
          '{ "dirichlet": [ux, uy] } for a wall or an inlet, { "neumann": [tx, ty] } and { "roller": true } for slip',
        example: '"neumann": [1, 0]',
        unset: "open",
      },
      method: `// "taylor-hood", "mini", "p2-p0", "crouzeix-raviart" or "kouhia-stenberg".
  "method": "taylor-hood",`,
      tolerance: 0.01,
    },
    plate: {
      formula: "A Reissner-Mindlin plate, clamped all round",
      data: [
        YOUNG,
        POISSON,
        ["In the units of the mesh.", "thickness", Number((Math.min(maxX - minX, maxY - minY) / 20).toPrecision(1))],
        ['The load per area: a number, or an expression in quotes such as "100 * exp(-x^2)".', "source", 1],
      ],
      boundary: null,
      method: `// "duran-liberman" does not lock when the plate is thin, and "linear" does.
  "method": "duran-liberman",`,
      tolerance: 0.1,
    },
    maxwell: {
      formula: "curl(chi curl u) + beta u = f",
      data: [
        ["chi: a positive number.", "reluctivity", 1],
        ["beta. Where it is 0, the source must be free of divergence.", "reaction", 1],
        ["f: for each axis a number, or an expression in quotes.", "source", isSolid ? "[0, 0, 1]" : "[0, 1]"],
      ],
      boundary: {
        kinds: '{ "dirichlet": 0 } for a perfect conductor, { "dirichlet": field } and { "neumann": 0 }',
        example: '"neumann": 0',
        unset: "natural",
      },
      method: '"degree": 2,',
      tolerance: 0.01,
    },
  };
}

function boundaryText(mesh: Mesh, { kinds, example, unset }: NonNullable<Wording["boundary"]>): string {
  const boundaries = byKey(boundaryFacts(mesh).tags).map(([key, { interiorFacets, measure }]) =>
    interiorFacets > 0
      ? `    // ${key}: { "dirichlet": 0 }, // runs inside, where only a Dirichlet value can be set`
      : `    ${key}: { "dirichlet": 0 }, // ${mesh.dimension === 3 ? "area" : "length"} ${showNumber(measure)}`,
  );
  const { minX, maxX } = boxOf(mesh.points, mesh.dimension);
  return `// One of ${kinds}.
  "boundary": {
${[...boundaries, `    // "leftmost": { "where": "x < ${Number((minX + 1e-6 * (maxX - minX)).toPrecision(12))}", ${example} }, // picked by position`].join("\n")}
    "*": { "dirichlet": 0 } // all the rest; without this line the rest is ${unset}
  },`;
}

export function problemTemplate(mesh: Mesh, path: string, equation: Problem["equation"] = "diffusion"): string {
  checkProblem({ equation });
  if (mesh.dimension === 3 && equation !== "diffusion" && equation !== "maxwell")
    throw new InputError(`equation is "${equation}", which is for flat meshes, and ${mesh.name} has tetrahedra.`);
  const { formula, data, boundary, method, tolerance } = wordingOf(mesh)[equation];
  const regions = byKey(mesh.regions.tags);
  const byRegion = (value: number | string): string =>
    regions.length === 0
      ? String(value)
      : `{\n${[...regions.map(([key]) => key), '"*"'].map((key) => `    ${key}: ${value}`).join(",\n")}\n  }`;
  const paragraphs = [
    `"mesh": ${quote(path)},${equation === "diffusion" ? "" : `\n  "equation": "${equation}",`}`,
    ...data.map(([comment, key, value]) => `// ${comment}\n  "${key}": ${byRegion(value)},`),
    ...(boundary ? [boundaryText(mesh, boundary)] : []),
    method,
    `// The error that is guaranteed at the end, as a part of the solution's energy norm.\n  "tolerance": ${tolerance}`,
  ];
  return `// ${formula}. Solve it with: equiflux solve THIS_FILE --out u.vtu --out u.png
{
  ${paragraphs.join("\n\n  ")}
}
`;
}
