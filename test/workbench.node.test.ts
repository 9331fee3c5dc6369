// The built workbench, tried as a new user would. workbench.long.test.ts has the other journeys.

import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { colourAt } from "../src/io/colour-scale.ts";
import { loadSolution, showUpper } from "../src/node/index.ts";
import { clickAt, download, drop, pictureOf, pixelsOf, placeOf, press, startSite, until } from "./support/workbench.ts";

const site = await startSite();
afterAll(() => site.close());

test("from a dropped Gmsh mesh to a VTU file with the command's figures", async () => {
  const { page, faults } = await site.visit();
  await until(page, "#progress", /Running|Done/);
  const [mesh, box] = ["demos/examples/heat-spreader.msh", [0, 0, 0.06, 0.024]];
  await drop(page, ["plate.msh", readFileSync(mesh)]);
  await until(page, "#name", "plate.json");
  await until(page, "summary", "ceramic");
  const row = page.locator("details[open]");
  await clickAt(page, [0.03, 0.022], box);
  expect(await row.locator(".name").textContent()).toBe("ceramic");
  await row.getByLabel("Source f").fill("4e5");
  await clickAt(page, [0.03, 0.024], box);
  expect(await row.locator(".name").textContent()).toBe("air");
  await row.getByLabel("Condition").selectOption("robin");
  await row.getByLabel("Coefficient").fill("15");
  expect(await page.inputValue("#text")).toContain('"air": { "robin": { "coefficient": 15, "ambient": 0 } }');
  await press(page, "Run");
  await until(page, "#progress", "Done: the tolerance is met");
  expect(await page.textContent("#adapter")).toMatch(/Computed with WebGPU on \w/);

  const [vtu, csv, png, problem] = [
    await download(page, "VTU", site.folder),
    await download(page, "CSV", site.folder),
    await download(page, "PNG", site.folder),
    await download(page, "Problem file", site.folder),
  ];
  copyFileSync(mesh, join(site.folder, "plate.msh"));
  const out = join(site.folder, "command.vtu");
  const report = JSON.parse(
    execFileSync(process.execPath, ["dist/cli.js", "solve", problem, "--json", "--backend", "webgpu", "--out", out], {
      stdio: "pipe",
    }),
  );
  expect(await page.textContent("#verdict")).toContain(`guaranteed to be at most ${showUpper(report.upperBound)}`);
  const steps = readFileSync(csv, "utf8").trim().split(/\r?\n/).slice(1);
  expect(steps.map((line) => Number(line.split(",")[2]))).toEqual(report.steps.map(({ dofs }) => dofs));
  const [ours, theirs] = [vtu, out].map((file) => loadSolution(file, "u"));
  expect(ours.mesh.points).toEqual(theirs.mesh.points);
  expect(ours.field.modes.every((mode, k) => Math.abs(mode - theirs.field.modes[k]) < 1e-6)).toBe(true);

  // A pixel has the colour that the legend gives to the value under the pointer.
  await page.uncheck("#edges");
  await page.press("#field", "Escape");
  const position = await placeOf(page, [0.027, 0.018], box);
  await page.hover("#field", { position });
  const value = Number(/u ≈ ([\d.]+)/.exec(await page.textContent("#readout"))[1]);
  const [low, , high] = (await page.locator("#levels span").allTextContents()).map(Number);
  const pixel = (await pictureOf(page)).at(position);
  for (const [k, channel] of colourAt((value - low) / (high - low)).entries())
    expect(Math.abs(pixel[k] - channel)).toBeLessThan(12);
  expect(pixelsOf(readFileSync(png)).colours).toBeGreaterThan(200);
  expect(faults).toEqual([]);
});
