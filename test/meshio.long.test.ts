// Needs Python with meshio. EQUIFLUX_PYTHON may name the interpreter.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeMesh, loadMesh, loadProblem, solve, writeGmsh } from "../src/node/index.ts";
import { jumbledBox } from "./support/solids.ts";

const reader = `
import json, meshio, sys
mesh = meshio.read(sys.argv[1])
print(json.dumps({"shape": mesh.cells[0].data.shape, "point": mesh.points[-1].tolist(), "u": mesh.point_data["u"][-1].item(),
  "flux": mesh.point_data["flux"].shape[1], "cellData": sorted(mesh.cell_data), "regions": sorted(mesh.field_data)}))`;

function readBack(result, script = reader) {
  const folder = mkdtempSync(join(tmpdir(), "equiflux-"));
  writeFileSync(join(folder, "u.vtu"), result.toVtu());
  const read = JSON.parse(
    execFileSync(process.env.EQUIFLUX_PYTHON ?? "python3", ["-c", script, join(folder, "u.vtu")], { encoding: "utf8" }),
  );
  rmSync(folder, { recursive: true });
  return read;
}

test.for([1, 2, 3, 12])("meshio reads a solution of degree %i back", async (degree) => {
  const result = await solve({ ...loadProblem("demos/examples/heat-spreader.json"), degree, adapt: "none" });
  const read = readBack(result);
  expect(read).toMatchObject({
    shape: [result.cells, ((degree + 1) * (degree + 2)) / 2],
    flux: 3,
    cellData: ["degree", "indicator", "meanFlux", "region"],
    regions: ["aluminium", "ceramic"],
  });
  expect(read.u).toBeCloseTo(result.valueAt(read.point), 9);
});

test.for([
  [2, 10],
  [4, 35],
])("meshio reads tetrahedra of degree %i back", async ([degree, nodes]) => {
  const result = await solve({ mesh: jumbledBox(2, 1), reaction: 1, source: "x", degree, adapt: "none" });
  const read = readBack(result);
  expect(read).toMatchObject({ shape: [48, nodes], flux: 3, regions: ["right"] });
  expect(read.u).toBeCloseTo(result.valueAt(read.point), 9);
});

const fieldReader = `
import json, meshio, sys
mesh = meshio.read(sys.argv[1])
print(json.dumps({"point": mesh.points[-1].tolist(), "cellData": list(mesh.cell_data),
  "fields": {name: values[-1].reshape(-1).tolist() for name, values in mesh.point_data.items()}}))`;

const held = (...dirichlet) => ({ boundary: { "*": { dirichlet } } });

test.for([
  [
    { equation: "elasticity", young: 8 / 3, poisson: 1 / 3, ...held("3*x + 2*y", "-y") },
    (x, y) => ({ displacement: [3 * x + 2 * y, -y, 0], stress: [10, 2, 4, 2, 0, 0], vonMises: [8] }),
  ],
  [
    { equation: "stokes", ...held("y*(1 - y)", 0) },
    (x, y) => ({
      velocity: [y * (1 - y), 0, 0],
      stress: [2 * x - 1, 2 * x - 1, 0, 1 - 2 * y, 0, 0],
      pressure: [1 - 2 * x],
    }),
  ],
])("meshio reads vectors of three components, and tensors in VTK's order (%#)", async ([problem, exactAt]) => {
  const { point, fields } = readBack(await solve({ ...problem, adapt: "none" }, { backend: "cpu" }), fieldReader);
  const near = ([name, values]) => [name, values.map((value) => expect.closeTo(value, 5))];
  expect(Object.entries(fields)).toEqual(Object.entries(exactAt(...point)).map(near));
});

test("meshio reads the fields of a plate", async () => {
  const result = await solve({ equation: "plate", thickness: 0.1, source: 1, adapt: "none" }, { backend: "cpu" });
  const { point, fields, cellData } = readBack(result, fieldReader);
  expect(Object.values(fields).map(({ length }) => length)).toEqual([1, 6, 3, 3]);
  expect(cellData).toEqual(expect.arrayContaining(["meanMoment", "meanShear"]));
  expect(fields.deflection[0]).toBeCloseTo(result.valueAt(point), 9);
});

const converter = `
import meshio
mesh = meshio.read("plate.msh", "gmsh")
plain = meshio.Mesh(mesh.points, mesh.cells, cell_data={"gmsh:physical": mesh.cell_data["gmsh:physical"]})
for version in "4.2", "5.1":
  for binary in False, True:
    meshio.vtk.write(f"{version}-{binary}.vtk", plain, fmt_version=version, binary=binary)
plain.write("text.vtu", binary=False)
plain.write("base64.vtu", compression=None)
plain.write("zlib.vtu", header_type="UInt64")
plain.write("medit.mesh")
meshio.Mesh(mesh.points, mesh.cells).write("abaqus.inp")`;

test.for([
  ["flat", () => loadMesh("demos/examples/heat-spreader.msh")],
  ["solid", () => jumbledBox(2, 1)],
])("meshio reads a written %s mesh, and what it writes of that is read again", ([, meshOf]) => {
  const folder = mkdtempSync(join(tmpdir(), "equiflux-"));
  const bytes = writeGmsh(meshOf());
  writeFileSync(join(folder, "plate.msh"), bytes);
  execFileSync(process.env.EQUIFLUX_PYTHON ?? "python3", ["-c", converter], { cwd: folder, stdio: "pipe" });
  const figures = (facts, file) =>
    [facts, ...(file.endsWith(".inp") ? [] : [...facts.regionTags, ...facts.boundaryTags])].map(({ id, measure }) => [
      id,
      measure.toPrecision(8),
    ]);
  const files = readdirSync(folder);
  expect(files).toHaveLength(10);
  for (const file of files)
    expect(figures(describeMesh(readFileSync(join(folder, file))), file), file).toEqual(
      figures(describeMesh(bytes), file),
    );
  rmSync(folder, { recursive: true });
});
