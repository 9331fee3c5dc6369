// Needs Python with meshio. EQUIFLUX_PYTHON may name the interpreter.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadProblem, solve } from "../src/node/index.ts";

const reader = `
import json, meshio, sys
mesh = meshio.read(sys.argv[1])
print(json.dumps({"shape": mesh.cells[0].data.shape, "point": mesh.points[-1].tolist(), "u": mesh.point_data["u"][-1].item(),
  "flux": mesh.point_data["flux"].shape[1], "cellData": sorted(mesh.cell_data), "regions": sorted(mesh.field_data)}))`;

test.for([1, 2, 3, 12])("meshio reads a solution of degree %i back", async (degree) => {
  const result = await solve({ ...loadProblem("demos/examples/heat-spreader.json"), degree, adapt: "none" });
  const folder = mkdtempSync(join(tmpdir(), "equiflux-"));
  writeFileSync(join(folder, "u.vtu"), result.toVtu());
  const read = JSON.parse(
    execFileSync(process.env.EQUIFLUX_PYTHON ?? "python3", ["-c", reader, join(folder, "u.vtu")], { encoding: "utf8" }),
  );
  rmSync(folder, { recursive: true });
  expect(read).toMatchObject({
    shape: [result.cells, ((degree + 1) * (degree + 2)) / 2],
    flux: 3,
    cellData: ["degree", "indicator", "meanFlux", "region"],
    regions: ["aluminium", "ceramic"],
  });
  expect(read.u).toBeCloseTo(result.valueAt(read.point), 9);
});
