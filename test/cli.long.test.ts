import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { parseProblem } from "../src/index.ts";
import { equiflux, file, folder, poisson } from "./support/command.ts";

test("doctor names the adapter and passes", () => {
  const { status, stdout } = equiflux("doctor");
  expect(stdout).toMatch(/Adapter: .+\n[\s\S]*maxBufferSize[\s\S]*patch problems.*ok/);
  expect(status).toBe(0);
});

test("init writes a problem that solves, names stay text in it, and it overwrites nothing", () => {
  const name = 'a "b" */ <c>';
  const mesh = readFileSync(resolve("demos/examples/heat-spreader.msh"), "utf8").replace('"air"', `"${name}"`);
  file("my plate.msh", mesh);
  expect(equiflux("init", "my plate.msh").status).toBe(0);
  const written = readFileSync(join(folder, "my plate.json"), "utf8");
  expect(written).toContain(JSON.stringify(name));
  expect(equiflux("solve", "my plate.json", "--backend", "cpu", "--tolerance", "0.1").status).toBe(0);
  expect(equiflux("init", "my plate.msh")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/exists already/),
  });
  expect(equiflux("solve", "my plate.json", "--out", "my plate.msh")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/is an input/),
  });
  expect(readFileSync(join(folder, "my plate.msh"), "utf8")).toBe(mesh);
});

test("a flow goes from init to compare, with its own methods and errors, and certify refuses it", () => {
  expect(equiflux("init", resolve("demos/examples/l-shape.msh"), "--equation", "stokes").status).toBe(0);
  const flow = file("flow.json", {
    ...parseProblem(readFileSync(join(folder, "l-shape.json"), "utf8")),
    source: "manufactured",
    exact: ["y^2", 0],
    boundary: { "*": { dirichlet: "exact" } },
    degree: 2,
    estimator: "residual",
    adapt: "none",
    tolerance: undefined,
    quantities: { middle: { point: [-0.5, 0.5] } },
  });
  const rows = equiflux("compare", flow).stdout.split("\n");
  expect(rows[0]).toMatch(/true error .* pressure error/);
  expect(rows.slice(1, 6).map((row) => row.split(" ")[0])).toEqual([
    "taylor-hood",
    "mini",
    "p2-p0",
    "crouzeix-raviart",
    "kouhia-stenberg",
  ]);
  expect(equiflux("solve", flow).stdout).toMatch(/middle: x = 0.25, y = /);
  expect(equiflux("certify", flow, "--solution", "u.vtu")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/certify takes a scalar solution/),
  });
});

test("compare gives a row and a curve for each method", () => {
  const problem = file("rivals.json", { ...poisson, cellShape: "rectangle", tolerance: 0.05 });
  const all = equiflux("compare", problem, "--out", "rivals.svg", "--out", "rivals.csv");
  expect(all.status).toBe(0);
  expect(all.stdout.split("\n").map((line) => line.split(" ")[0])).toEqual([
    "method",
    "lagrange",
    "sipg",
    "iipg",
    "nipg",
    "finite-volume",
    "",
  ]);
  expect(all.stderr).toMatch(/mixed is left out/);
  expect(readFileSync(join(folder, "rivals.svg"), "utf8").match(/<polyline/g)).toHaveLength(10);
  expect(JSON.parse(equiflux("compare", problem, "--methods", "sipg:1,sipg:3", "--json").stdout)).toMatchObject({
    "sipg:1": { degree: 1 },
    "sipg:3": { degree: 3 },
  });
  expect(equiflux("compare", problem, "--methods", "spig")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--methods is "spig"/),
  });
});

test("compare sets estimators side by side, and calls none of them a bound until it is certified", () => {
  const problem = file("guesses.json", { ...poisson, degree: 1, tolerance: 0.2 });
  const compared = (...flags) =>
    JSON.parse(equiflux("compare", problem, "--estimators", "equilibrated,zz", "--json", ...flags).stdout);
  const bound = { upperBound: expect.any(Number) };
  expect(compared()).toMatchObject({ equilibrated: bound, zz: { upperBound: null, estimate: expect.any(Number) } });
  expect(compared("--certify")).toMatchObject({ zz: bound });
  expect(JSON.parse(equiflux("solve", problem, "--estimator", "residual", "--certify", "--json").stdout)).toMatchObject(
    bound,
  );
});
