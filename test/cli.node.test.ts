// The built command, run as a user runs it. cli.long.test.ts has the slower subcommands.

import { spawn, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import { command, equiflux, example, file, folder, poisson } from "./support/command.ts";

test("the example gives one JSON document, and the same bound on both backends", () => {
  const [cpu, webgpu] = ["cpu", "webgpu"].map((backend) => {
    const { status, stdout, stderr } = equiflux(
      "solve",
      example,
      "--json",
      "--backend",
      backend,
      "--degree",
      "2",
      "--tolerance",
      "5e-3",
    );
    expect(status, stderr).toBe(0);
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({
      backend,
      converged: true,
      degree: 2,
      lowerBound: expect.any(Number),
      error: null,
      quantities: {},
    });
    expect(result.upperBound).toBeLessThanOrEqual(5e-3 * result.norm);
    expect(stderr.match(/^ +\d+ /gm)).toHaveLength(result.steps.length);
    return result;
  });
  expect(webgpu.upperBound / cpu.upperBound).toBeCloseTo(1, 2);
});

test.runIf(process.platform === "linux")("without an adapter, webgpu fails and auto takes the cpu", () => {
  const env = { ...process.env, VK_ICD_FILENAMES: join(folder, "no-driver.json") };
  const attempt = (backend) =>
    spawnSync(process.execPath, [command, "solve", example, "--tolerance", "1", "--backend", backend], {
      env,
      encoding: "utf8",
    });
  expect(attempt("webgpu")).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/No WebGPU adapter/),
  });
  expect(attempt("auto")).toMatchObject({ status: 0, stderr: expect.stringMatching(/Backend: cpu/) });
});

test("a missed tolerance gives 3, and the result is still written", () => {
  const { status, stdout } = equiflux(
    "solve",
    file("limit.json", { ...poisson, tolerance: 1e-9, maxSteps: 2 }),
    "--json",
    "--out",
    "limit.vtu",
  );
  expect([status, JSON.parse(stdout).converged]).toEqual([3, false]);
  expect(readFileSync(join(folder, "limit.vtu"), "utf8")).toMatch(/<\/VTKFile>\n$/);
  expect(equiflux("solve", file("once.json", { ...poisson, degree: 1, adapt: "none" })).status).toBe(0);
});

test.skipIf(process.platform === "win32")("Ctrl-C keeps the last finished step", async () => {
  const args = ["solve", file("long.json", { ...poisson, degree: 1, tolerance: 1e-9 }), "--out", "long.vtu"];
  const child = spawn(process.execPath, [command, ...args], { cwd: folder });
  child.stderr.once("data", () => child.kill("SIGINT"));
  expect(await new Promise((done) => child.on("close", done))).toBe(3);
  expect(readdirSync(folder)).toContain("long.vtu");
});

const mesh = readFileSync(resolve("demos/examples/heat-spreader.msh"), "utf8");
const flat =
  "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n$EndNodes\n$Elements\n2\n1 2 0 1 2 4\n2 2 0 1 2 3\n$EndElements\n";

test.for([
  [() => ["solve", "absent.json"], /absent.json does not exist/],
  [() => ["solve", file("p.json", { mesh: "absent.msh" })], /p.json: the mesh file absent.msh does not exist/],
  [
    () => ["solve", file("p.json", { mesh: file("cut.msh", mesh.slice(0, mesh.length / 2)) })],
    /cut.msh.*(ends|truncated|cut)/,
  ],
  [() => ["solve", file("p.json", { mesh: file("flat.msh", flat) })], /flat.msh.*area/],
  [
    () => ["solve", file("p.json", { mesh: file("m.msh", mesh), boundary: { sinc: { dirichlet: 0 } } })],
    /p.json: boundary "sinc" is not in m.msh.*"base"/,
  ],
  [() => ["solve", file("p.json", { tolerence: 1 })], /p.json: .*unknown key "tolerence"/],
  [() => ["solve", file("p.json", { ...poisson, diffusion: -1 })], /not positive definite/],
  [() => ["solve", file("p.json", { ...poisson, source: "log(x - 1)" })], /source is NaN/],
  [() => ["solve", file("p.json", { source: 1 })], /incompatible/],
  [() => ["solve", file("p.json", "{")], /p.json: line 1/],
  [() => ["solve", example, "--degree", "two"], /--degree is "two"/],
  [() => ["solve", example, "--backend", "cuda"], /no backend "cuda"/],
  [() => ["solve", example, "--fast"], /no option --fast/],
  [() => ["solve", example, "--out", "nowhere/a.vtu"], /folder of nowhere/],
  [() => ["mend"], /no command "mend"/],
])("bad input gives 2 and one line (%#)", ([args, message]) => {
  const { status, stdout, stderr } = equiflux(...args());
  expect(stderr).toMatch(message);
  expect([status, stdout, stderr.trim().split("\n").length]).toEqual([2, "", 1]);
});

test.skipIf(process.platform === "win32")("an input is never overwritten", () => {
  symlinkSync(file("keep.json", poisson), join(folder, "link.vtu"));
  expect(equiflux("solve", "keep.json", "--out", "link.vtu").status).toBe(2);
  expect(JSON.parse(readFileSync(join(folder, "keep.json"), "utf8"))).toEqual(poisson);
});

test("where generated code is forbidden, the loops give the figures of the unrolled kernels", () => {
  const problem = file("cubic.json", {
    ...poisson,
    mesh: { shape: "rectangle", cells: [20, 20] },
    degree: 3,
    adapt: "none",
  });
  const [unrolled, looped] = [[], ["--disallow-code-generation-from-strings"]].map((flags) => {
    const args = [...flags, command, "solve", problem, "--json", "--backend", "cpu"];
    return JSON.parse(spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" }).stdout);
  });
  expect(looped.upperBound / unrolled.upperBound).toBeCloseTo(1, 6);
});

test("nist prints a row for each problem that is named, and lists them if one is unknown", () => {
  const { status, stdout } = equiflux(
    "nist",
    "line-singularity",
    "corner-225",
    "--backend",
    "cpu",
    "--strategy",
    "apriori",
    "--tolerance",
    "0.02",
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/upper bound.*\nline-singularity .*\ncorner-225 .*\n$/);
  expect(equiflux("nist", "peak")).toMatchObject({ status: 2, stderr: expect.stringMatching(/"peak".*sharp-peak/) });
});

test("one run writes its mesh, its pictures and its steps, and mesh reports on the first", () => {
  const problem = file("ramp.json", { source: 1, boundary: { left: { dirichlet: 0 } }, degree: 1, tolerance: 0.05 });
  const outputs = ["msh", "png", "svg", "csv"].flatMap((extension) => ["--out", `ramp.${extension}`]);
  const result = JSON.parse(equiflux("solve", problem, "--json", "--backend", "cpu", ...outputs).stdout);
  const facts = JSON.parse(equiflux("mesh", "ramp.msh", "--json").stdout);
  expect(facts).toMatchObject({ cells: { triangle: result.cells }, measure: expect.closeTo(1, 12), notes: [] });
  expect(equiflux("mesh", "ramp.msh").stdout).toMatch(/"left" \(4\): \d+ edges, length 1\n/);

  const [header, ...rows] = readFileSync(join(folder, "ramp.csv"), "utf8")
    .trim()
    .split("\n")
    .map((row) => row.split(","));
  expect(rows.map((row) => Number(row[header.indexOf("upperBound")]))).toEqual(
    result.steps.map((step) => step.upperBound),
  );
  // The solution rises from 0 to 1/2, and the scale's lightness with it.
  const { width, data } = decode(readFileSync(join(folder, "ramp.png")));
  const green = (column) => data[3 * (437 * width + column) + 1];
  expect([green(5), green(100) < green(500), green(500) < green(1100)]).toEqual([255, true, true]);
  expect(readFileSync(join(folder, "ramp.svg"), "utf8")).toMatch(/>0<\/text>.*>0\.5\d*<\/text>/s);
});

test("solve prints intervals and writes lines, and certify reads what solve wrote", () => {
  const problem = file("asked.json", {
    ...poisson,
    quantities: { total: { integral: "*", tolerance: 1e-4 } },
    lines: { axis: { from: [0, 0.5], to: [1, 0.5] } },
  });
  const solved = equiflux("solve", problem, "--out", "asked.vtu", "--lines", "axis.csv");
  expect(solved.stdout).toMatch(/^total: 0\.0351\d*, guaranteed between 0\.0351\d+ and 0\.0351\d+\.$/m);
  expect(readFileSync(join(folder, "axis.csv"), "utf8").split("\n")).toHaveLength(103);

  const certify = (...args) => equiflux("certify", problem, "--solution", "asked.vtu", "--field", "u", ...args);
  const { status, stdout } = certify("--json", "--out", "map.vtu");
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ degree: 2, quantities: { total: { given: expect.closeTo(0.03514, 4) } } });
  expect(readdirSync(folder)).toContain("map.vtu");
  expect(certify("--tolerance", "1e-6").status).toBe(3);
  expect(certify("--out", "asked.vtu")).toMatchObject({ status: 2, stderr: expect.stringMatching(/is an input/) });
});

test("an unsteady problem is written as a series, from its first value to its last", () => {
  const problem = file("warming.json", { source: 2, time: { end: 1, initial: 3, step: 0.125 }, adapt: "none" });
  equiflux("solve", problem, "--backend", "cpu", "--out", "a & b.pvd", "--frames", "4");
  const frames = [
    ...readFileSync(join(folder, "a & b.pvd"), "utf8").matchAll(/timestep="(.*?)".*file="a &#38; b\/(.*?)"/g),
  ];
  expect(frames.map(([, time]) => Number(time))).toEqual([0, 0.125, 0.25, 0.5, 0.75, 1]);
  expect(readdirSync(join(folder, "a & b"))).toEqual(frames.map(([, , name]) => name));
  expect(equiflux("solve", file("steady.json", poisson), "--out", "steady.pvd").status).toBe(2);
});

test("papers names those that it has", () => {
  expect(equiflux("papers", "galerkin")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no paper "galerkin".*chalhoub/),
  });
});
