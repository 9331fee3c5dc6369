// npm run bench: the product beside its peers on the same meshes. Prints tables, and writes the figures as JSON.
//
//   --unknowns N   the size of each problem (a million)      --repeats N   runs for each median (3)
//   --only a,b     some of cpu, webgpu, DOLFINx, FreeFEM     --parts a,b   some of peers, methods, estimators, iterations, adaptive, hp, large, solids, mechanics, reading
//   --json         the JSON on standard output, and the tables on standard error

import { mkdirSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { Problem } from "../src/index.ts";
import { ADAPTMESH, CONTENDERS, type Contender, PYTHON, runOnce, succeeds } from "./contenders.ts";
import { effectivities } from "./estimators.ts";
import { CACHE, cubeFile, gradedFile, lShapeFile, plateFile, squareFile } from "./inputs.ts";
import { type Measurement, median } from "./measure.ts";
import { type ReadingTime, readingTimes } from "./reading.ts";
import { COLUMNS, formatTable, type Row } from "./table.ts";

const { values } = parseArgs({
  options: {
    unknowns: { type: "string", default: "1e6" },
    repeats: { type: "string", default: "3" },
    only: { type: "string", default: CONTENDERS.map(({ name }) => name).join() },
    parts: {
      type: "string",
      default: "peers,methods,estimators,iterations,adaptive,hp,large,solids,mechanics,reading",
    },
    json: { type: "boolean", default: false },
  },
});
const [unknowns, repeats] = [Number(values.unknowns), Number(values.repeats)];
if (!(unknowns >= 1e4 && repeats >= 1)) throw new Error("--unknowns must be at least 10000, and --repeats at least 1.");
const say = values.json ? console.error : console.log;
const notes: string[] = [];
const versions: Record<string, string> = {};
const note = (text: string): void => {
  notes.push(text);
  console.error(text);
};

const contenders = CONTENDERS.filter(({ name, missing }) => {
  if (!values.only.toLowerCase().split(",").includes(name.toLowerCase())) return false;
  const need = missing();
  if (need) note(`${name} is not measured: it needs ${need}.`);
  return !need;
});
const product = contenders.filter(({ name }) => name === "cpu" || name === "webgpu");
const gmsh = succeeds("gmsh", "--version");
if (!gmsh) note("Gmsh is not installed, so the plate is the example's mesh bisected to size.");

/** The contenders take turns, so that a slow spell of the machine falls on all of them. */
function race(
  entrants: readonly Contender[],
  mesh: string,
  file: string,
  degree: number,
  runs: number = repeats,
  changes: Problem = {},
): Row[] {
  const results = entrants.map((): Measurement[] | null => []);
  for (let run = 0; run < runs; run++) {
    entrants.forEach(({ name, command, isSlow }, k) => {
      if (!results[k] || (isSlow && run > 0)) return;
      const outcome = runOnce(command(file, degree, changes));
      if (typeof outcome === "string") {
        note(`${name} failed on the ${mesh} at degree ${degree}: ${outcome}`);
        results[k] = null;
        return;
      }
      versions[name] = outcome.description;
      results[k].push(outcome);
      console.error(`${mesh}, degree ${degree}, ${name}: ${outcome.total.toFixed(2)} s`);
    });
  }
  const rows = entrants.flatMap(({ name }, k) =>
    results[k] ? [{ mesh, degree, solver: name, ...median(results[k]) }] : [],
  );
  const stranger = changes.adapt
    ? undefined
    : rows.find(({ dofs, norm }) => dofs !== rows[0].dofs || !(Math.abs(norm / rows[0].norm - 1) < 1e-5));
  if (stranger)
    note(
      `${stranger.solver} and ${rows[0].solver} disagree on the ${mesh} at degree ${degree}, so their times cannot be compared.`,
    );
  return rows;
}

const ratio = (value: number | undefined, base: number | undefined): string =>
  value && base ? (value / base).toFixed(2) : "";
const show = (title: string, table: string[][]): void => say(`\n${title}\n\n${formatTable(table)}`);
const showRows = (title: string, rows: readonly Row[]): void =>
  show(title, [Object.keys(COLUMNS), ...rows.map((row) => Object.values(COLUMNS).map((cell) => cell(row)))]);

function peers(): Row[] {
  const rows = [1, 2, 4].flatMap((degree) => race(contenders, "square", squareFile(unknowns, degree), degree));
  rows.push(...[1, 2, 4].flatMap((degree) => race(contenders, "plate", plateFile(unknowns, degree, gmsh), degree)));
  showRows(`Medians of ${repeats}; FreeFEM runs once`, rows);
  const lines = rows
    .filter(({ bound }) => bound !== undefined)
    .map(({ mesh, degree, solver, total, hostSeconds, bound, lower = 0, assemble, solve, peakBytes, dofs }) => {
      const peer = rows.find((row) => row.mesh === mesh && row.degree === degree && row.solver === "DOLFINx")?.total;
      return [
        mesh,
        String(degree),
        solver,
        ratio(total, peer),
        ratio(total - lower, peer),
        ratio(hostSeconds, peer),
        ratio(bound, assemble + solve),
        ratio(peakBytes, 1000 * dofs),
      ];
    });
  show("Ratios", [
    [
      "mesh",
      "degree",
      "backend",
      "total / DOLFINx",
      "without the lower bound",
      "host / DOLFINx",
      "bound / (assemble + solve)",
      "kB an unknown",
    ],
    ...lines,
  ]);
  return rows;
}

/** Each with its degree, and its unknowns for each square of the grid. Lagrange's come first, for comparison. */
const METHODS: readonly (readonly [Problem, number, number])[] = [
  [{ method: "lagrange" }, 1, 1],
  [{ method: "crouzeix-raviart" }, 1, 3],
  [{ method: "lagrange" }, 2, 4],
  [{ method: "sipg" }, 2, 12],
  [{ method: "iipg" }, 2, 12],
  [{ method: "nipg" }, 2, 12],
  [{ method: "sipg", reconstruction: "cellwise" }, 2, 12],
  [{ method: "mixed" }, 2, 16],
  [{ method: "mixed-bdm" }, 2, 8],
  [{ method: "lagrange", cellShape: "rectangle" }, 2, 4],
  [{ method: "sipg", cellShape: "rectangle" }, 2, 9],
];

function methods(): Row[] {
  const rows = METHODS.flatMap(([changes, degree, density]) =>
    race(
      product,
      Object.values(changes).join(", "),
      squareFile(Math.round(unknowns / 4 / density), 1),
      degree,
      repeats,
      changes,
    ),
  );
  const lines = rows.map(({ mesh, degree, solver, dofs, total, iterations: count }) => {
    const base = rows.find((row) => row.solver === solver && row.degree === degree) as Row;
    return [
      mesh,
      String(degree),
      solver,
      String(dofs),
      total.toFixed(2),
      String(count),
      ratio(total / dofs, base.total / base.dofs),
    ];
  });
  show("Methods on the square", [
    ["method", "degree", "backend", "unknowns", "total s", "iterations", "time an unknown / Lagrange's"],
    ...lines,
  ]);
  return rows;
}

async function estimators(): Promise<string[][]> {
  const table = await effectivities();
  for (const { name, command } of product) {
    for (const degree of [1, 2]) {
      const outcome = runOnce([...command(squareFile(unknowns, degree), degree), "estimators"]);
      if (typeof outcome === "string") note(`${name} failed to time the estimators at degree ${degree}: ${outcome}`);
      else for (const row of table) row.push(outcome.costs?.[row[0]]?.toFixed(2) ?? `cost, ${name}, degree ${degree}`);
    }
  }
  show("Estimators: effectivity, and time over that of assembly and solve", table);
  return table;
}

function iterations(): Row[] {
  const size = unknowns / 4;
  const degrees = [1, 2, 3, 4, 5, 6];
  const files = {
    square: squareFile,
    plate: (count: number, degree: number): string => plateFile(count, degree, gmsh),
    graded: gradedFile,
  };
  const rows = Object.entries(files).flatMap(([mesh, file]) =>
    degrees.flatMap((degree) => race(product, mesh, file(size, degree), degree, 1)),
  );
  const lines = Object.keys(files).flatMap((mesh) =>
    product.map(({ name }) => [
      mesh,
      name,
      ...degrees.map((degree) =>
        String(rows.find((row) => row.mesh === mesh && row.solver === name && row.degree === degree)?.iterations ?? ""),
      ),
    ]),
  );
  show(`Iterations for a reduction of at least 1e-8, with about ${size} unknowns, and fewer on the graded mesh`, [
    ["mesh", "backend", ...degrees.map((degree) => `degree ${degree}`)],
    ...lines,
  ]);
  return rows;
}

function adaptive(): Row[] {
  const changes: Problem = { adapt: "h", tolerance: 1e-12, maxDofs: unknowns / 2 };
  const rows = [1, 2, 4].flatMap((degree) =>
    race(product, "plate", plateFile(300 * degree ** 2, degree, false), degree, repeats, changes),
  );
  const lines = rows.map(({ degree, solver, dofs, total, lastStepSeconds }) => [
    String(degree),
    solver,
    String(dofs),
    total.toFixed(2),
    ratio(total, lastStepSeconds),
  ]);
  show("Adaptive runs from the example's mesh", [
    ["degree", "backend", "unknowns", "total s", "whole run / last step"],
    ...lines,
  ]);
  return rows;
}

function hp(): Row[] {
  const changes: Problem = { adapt: "hp", tolerance: 1e-4 };
  const rivals = contenders.some(({ name }) => name === ADAPTMESH.name) ? [ADAPTMESH] : [];
  const rows = race([...product, ...rivals], "L-shape", lShapeFile(), 2, repeats, changes);
  const rival = rows.find(({ solver }) => solver === ADAPTMESH.name)?.total;
  show("To 1e-4 on the L-shape: certified by hp, or reached by FreeFEM's adaptmesh at degree 2", [
    ["solver", "unknowns", "total s", "FreeFEM / this"],
    ...rows.map(({ solver, dofs, total }) => [solver, String(dofs), total.toFixed(2), ratio(rival, total)]),
  ]);
  return rows;
}

/** For each degree, the boxes along a side that give about 5,000 Nédélec unknowns. */
const MAXWELL_SIDES = { 1: 9, 2: 5.2 } as const;

function solids(): Row[] {
  const entrants = contenders.filter(({ isSlow }) => !isSlow);
  const rows = race(entrants, "cube", cubeFile(Math.round((Math.cbrt(unknowns / 2) + 1) / 2)), 2);
  for (const [degree, side] of Object.entries(MAXWELL_SIDES)) {
    for (const reaction of [0, 1]) {
      for (const own of [Math.round(side), Math.round(side * Math.cbrt(unknowns / 1e4))])
        rows.push(
          ...race(product, `Maxwell, β = ${reaction}`, cubeFile(own), Number(degree), 1, {
            equation: "maxwell",
            source: [0, 0, 1],
            reaction,
          }),
        );
    }
  }
  showRows("Tetrahedra, with half as many unknowns; Maxwell's equations run once", rows);
  return rows;
}

/** Each with its degree, and its unknowns for each square of the grid. */
const MECHANICS: readonly (readonly [Problem, number, number])[] = [
  [{ equation: "elasticity", source: [0, -1] }, 2, 8],
  [{ equation: "elasticity", source: [0, -1], method: "mixed", poisson: 0.49999 }, 1, 16],
  [{ equation: "stokes", source: ["y", "-x^2"] }, 2, 9],
  [{ equation: "plate", thickness: 1e-3 }, 1, 6],
];

function mechanics(): Row[] {
  const rows = MECHANICS.flatMap(([changes, degree, density]) =>
    [5000, 0.3 * unknowns].flatMap((size) =>
      race(
        product,
        [changes.equation, changes.method ?? []].flat().join(", "),
        squareFile(Math.round(size / density), 1),
        degree,
        1,
        changes,
      ),
    ),
  );
  showRows("Elasticity, Stokes flow and plates on the square, once", rows);
  return rows;
}

function reading(): ReadingTime[] {
  if (!succeeds(PYTHON, "-c", "import meshio")) {
    note("Reading is not measured: it needs Debian's python3-meshio.");
    return [];
  }
  const times = readingTimes(2 * unknowns);
  show(`Reading ${2 * unknowns} triangles, once`, [
    ["format", "Equiflux s", "meshio s", "ratio", "time / that of a quarter the size"],
    ...times.map(({ format, equiflux, quarter, meshio }) => [
      format,
      equiflux.toFixed(2),
      meshio.toFixed(2),
      ratio(equiflux, meshio),
      ratio(equiflux, quarter),
    ]),
  ]);
  return times;
}

function large(): Row[] {
  const rows = [1, 4, 10].flatMap((times) =>
    race(product, "square", squareFile(times * unknowns, 2), 2, times === 1 ? repeats : 1),
  );
  const lines = rows.map(({ solver, dofs, total, peakBytes }) => {
    const first = rows.find((row) => row.solver === solver) as Row;
    return [
      solver,
      String(dofs),
      total.toFixed(2),
      ratio(total / dofs, first.total / first.dofs),
      ratio(peakBytes, 1000 * dofs),
    ];
  });
  show("Larger squares at degree 2", [
    ["backend", "unknowns", "total s", "time an unknown / the first", "kB an unknown"],
    ...lines,
  ]);
  return rows;
}

const parts = Object.entries({
  peers,
  methods,
  estimators,
  iterations,
  adaptive,
  hp,
  large,
  solids,
  mechanics,
  reading,
}).filter(([name]) => values.parts.split(",").includes(name));
const figures: Record<string, unknown> = {};
for (const [name, part] of parts) figures[name] = await part();
const machine = `${cpus()[0]?.model}, ${cpus().length} cores, ${(totalmem() / 2 ** 30).toFixed(0)} GiB, Node ${process.versions.node}`;
say(
  ["", machine, ...Object.entries(versions).map(([name, description]) => `${name}: ${description}`), ...notes].join(
    "\n",
  ),
);
const json = JSON.stringify({ machine, versions, notes, ...figures }, null, 2);
mkdirSync(CACHE, { recursive: true });
writeFileSync(join(CACHE, "results.json"), json);
console.log(values.json ? json : `\nThe figures as JSON are in ${join(CACHE, "results.json")}.`);
