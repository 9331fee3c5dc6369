// The built workbench, tried as a new user would.

import { readdirSync, readFileSync } from "node:fs";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { EXAMPLES } from "../demos/examples.ts";
import { colourAt } from "../src/io/colour-scale.ts";
import {
  clickAt,
  download,
  drop,
  holdBack,
  pictureOf,
  pixelsOf,
  placeInSolid,
  placeOf,
  press,
  startSite,
  until,
} from "./support/workbench.ts";

const site = await startSite();
afterAll(() => site.close());

const stored = readFileSync("test/fixtures/links/version-1.txt", "utf8").trim();
const WITHOUT_WEBGPU = { prepare: () => delete Navigator.prototype.gpu };
const GUARANTEE = /is guaranteed to be/;

/** Begins with a small problem that is solved, and ends with no fault in the console. */
async function visit(options = {}) {
  const { page, faults } = await site.visit({ fragment: stored, ...options });
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await until(page, "#progress", /Done/);
  return page;
}

const square = (keys) => ["square.json", JSON.stringify({ source: 1, boundary: { "*": { dirichlet: 0 } }, ...keys })];
const stepCount = (page) => page.locator("#steps tr").count();

test("the first example runs by itself, and every view draws another picture", async () => {
  const page = await visit({ fragment: "" });
  expect(await page.textContent("#verdict")).toMatch(GUARANTEE);
  expect(await page.locator("#plot [data-role=lower]").count()).toBe(await stepCount(page));
  const seen = [];
  const expectNew = async (change) => {
    await change();
    const { data, colours } = await pictureOf(page);
    expect(colours).toBeGreaterThan(20);
    expect(seen.some((other) => Buffer.compare(other, data) === 0)).toBe(false);
    seen.push(data);
  };
  for (const shown of ["flux", "indicator", "degree", "mesh", "solution"])
    await expectNew(() => page.selectOption("#shown", shown));
  await expectNew(() => page.check("#contours"));
  await expectNew(() => page.press("#slider", "Home"));
  expect(await page.textContent("#verdict")).toContain(await page.textContent("#steps tr:last-child td:nth-child(3)"));
  for (const key of ["+", "ArrowLeft"]) await expectNew(() => page.press("#field", key));
  await expectNew(() => page.check("#height"));
  await expectNew(() => page.press("#field", "ArrowLeft"));
});

test("without WebGPU the page says why, draws, and solves every example", async () => {
  const page = await visit(WITHOUT_WEBGPU);
  for (const { title, file } of EXAMPLES) {
    await page.locator("#gallery strong").getByText(title, { exact: true }).click();
    await until(page, "#name", file);
    expect(await until(page, "#progress", /Done|Failed|fault/)).toBe("Done: the tolerance is met.");
    expect(await page.textContent("#verdict")).toMatch(GUARANTEE);
    expect((await pictureOf(page)).colours).toBeGreaterThan(100);
  }
  expect(await page.textContent("#adapter")).toMatch(/cpu backend\. WebGPU is not available: this browser/);
});

test("a run goes step by step, and a long one stops with its last bound", async () => {
  const page = await visit();
  await drop(page, square({ degree: 1, tolerance: 1e-9, adapt: "uniform" }));
  await until(page, "#progress", /Running step ([6-9]|\d\d)/);
  await page.press("#stop", "Enter");
  const stopped = await until(page, "#progress", /^Stopped after step/);
  expect(stopped).toContain(await stepCount(page));
  expect(await page.textContent("#verdict")).toMatch(GUARANTEE);
  for (const step of [1, 2]) {
    await press(page, "Step");
    await until(page, "#progress", `Paused after step ${step}`);
    expect(await stepCount(page)).toBe(step);
  }
  await page.getByLabel("Tolerance").fill("0.2");
  expect(await page.isVisible("#stale")).toBe(true);
  await page.getByLabel("Tolerance").press("Enter");
  await until(page, "#progress", "Done: the tolerance is met");
  expect(await page.isVisible("#stale")).toBe(false);
});

test("a cheaper estimator promises nothing until its last step is certified", async () => {
  const page = await visit();
  await drop(page, square({ degree: 1, tolerance: 0.1 }));
  await until(page, "#progress", "Done: the tolerance is met");
  await page.getByLabel("Estimator").selectOption("zz");
  await page.getByLabel("Marking").selectOption("maximum");
  await press(page, "Run");
  expect(await until(page, "#verdict", /not guaranteed/i)).not.toMatch(GUARANTEE);
  await until(page, "#progress", "Done: the tolerance is met");
  await page.getByLabel("Last step").selectOption("true");
  expect(await page.inputValue("#text")).toMatch(/"certifyLast": true/);
  await press(page, "Run");
  await until(page, "#verdict", GUARANTEE);
});

test("an unsteady run is played from its first step to its last", async () => {
  const page = await visit();
  expect(await page.isVisible("#play")).toBe(false);
  await drop(page, square({ time: { end: 0.2, step: 0.02 }, adapt: "none" }));
  await until(page, "#progress", /Done/);
  expect(await page.textContent("#position")).toBe("Step 10 of 10, t = 0.2");
  const last = await pictureOf(page);
  await page.press("#slider", "Home");
  expect(Buffer.compare((await pictureOf(page)).data, last.data)).not.toBe(0);
  // In one turn of the page, since the animation is short.
  const pressed = await page.locator("#play").evaluate((play) => {
    play.click();
    return play.textContent;
  });
  expect(pressed).toBe("Pause");
  await until(page, "#position", "Step 10 of 10");
  await until(page, "#play", "Play");
});

test("bad files and values are named, and cost nothing", async () => {
  const page = await visit();
  const text = await page.inputValue("#text");
  const mesh = readFileSync("demos/examples/heat-spreader.msh");
  for (const file of [
    ["cut.msh", mesh.subarray(0, 9000)],
    ["empty.vtu", ""],
    ["photo.png", readFileSync("docs/workbench.png")],
  ]) {
    await drop(page, file);
    await until(page, "#notice.fault", file[0]);
    expect(await page.inputValue("#text")).toBe(text);
  }
  await page.getByLabel("Degree", { exact: true }).fill("40");
  await until(page, ".field:has([aria-invalid=true])", /Degree.*degree is 40\. It must be/);
  await page.fill("#text", text.replace('"source": 1', '"source": "sin(x"'));
  await until(page, "details[open] .field:has([aria-invalid=true])", /Source f.*source/);
  expect(await page.getByLabel("Degree", { exact: true }).inputValue()).toBe("");
  await drop(page, ["broken.json", '{\n "source": 0,5 }']);
  await until(page, "#text-fault", "line 2, column 13: this looks like a decimal comma");
  await press(page, "Back to stored.json");
  await page.locator("details[open]").getByLabel("Source f").fill("2");
  await press(page, "Run");
  await until(page, "#progress", "Done: the tolerance is met");
  await drop(page, ["later.json", text.replace("l.msh", "meshes/later.msh")]);
  await until(page, "#text-fault", /later.msh", which is not open/);
  await drop(page, ["later.msh", readFileSync("demos/examples/l-shape.msh")]);
  await until(page, "#notice", "is now the mesh of later.json");
  await press(page, "Run");
  await until(page, "#verdict", GUARANTEE);
});

test("while a file opens nothing can be entered that it would replace, and the last choice wins", async () => {
  const page = await visit(WITHOUT_WEBGPU);
  let letGo = await holdBack(page, "template");
  await drop(page, "demos/examples/heat-spreader.msh");
  expect(await page.textContent("#progress")).toBe("Opening…");
  for (const control of [page.getByLabel("Tolerance"), page.locator("#text"), page.locator("#run")])
    expect(await control.isEnabled()).toBe(false);
  await press(page, "New box");
  await letGo();
  await until(page, "#progress", "Ready");
  expect(await page.textContent("#name")).toBe("box.json");
  letGo = await holdBack(page, "template");
  await drop(page, "demos/examples/l-shape.msh");
  await page.waitForFunction(() => window.held.length > 0);
  await press(page, "Stop");
  await until(page, "#progress", "Ready");
  await letGo();
  expect(await page.textContent("#name")).toBe("box.json");
});

test("a slow check loses neither a selection in the form nor a run", async () => {
  const page = await visit(WITHOUT_WEBGPU);
  let letGo = await holdBack(page, "inspect");
  await drop(page, "demos/examples/heat-spreader.msh");
  await until(page, "#name", "heat-spreader.json");
  await page.getByLabel("Tolerance").selectText();
  await letGo();
  await until(page, "#progress", "Ready");
  await page.keyboard.insertText("0.3");
  expect(await page.getByLabel("Tolerance").inputValue()).toBe("0.3");
  letGo = await holdBack(page, "inspect");
  await page.getByLabel("Tolerance").fill("0.4");
  await press(page, "Run");
  expect(await page.textContent("#progress")).toBe("Checking the problem…");
  await page.getByLabel("Tolerance").fill("0.5");
  await letGo();
  await until(page, "#progress", "Done: the tolerance is met");
  expect(await page.isVisible("#stale")).toBe(false);
});

test("a damaged link says so, even after the example has run in its place", async () => {
  const page = await visit({ fragment: stored.slice(0, -20), ...WITHOUT_WEBGPU });
  expect(await page.textContent("#notice.fault")).toContain("This link is damaged");
});

/** The next devices to be used are destroyed, a few calls in. */
function loseDevices(count) {
  const { createCommandEncoder } = GPUDevice.prototype;
  const calls = new Map();
  GPUDevice.prototype.createCommandEncoder = function (...args) {
    calls.set(this, (calls.get(this) ?? 0) + 1);
    if (calls.size <= count && calls.get(this) === 2) this.destroy();
    return createCommandEncoder.apply(this, args);
  };
}

test("a lost device is replaced, in the solver and in the picture; then the cpu takes over", async () => {
  const page = await visit();
  const verdict = await page.textContent("#verdict");
  await page.uncheck("#edges");
  const before = await pictureOf(page);
  const solver = page.workers().find((worker) => worker.url().includes("solver"));
  const canvas = await page.locator("#field canvas").first().elementHandle();
  await page.evaluate(loseDevices, 1);
  await solver.evaluate(loseDevices, 1);
  await press(page, "Run");
  await until(page, "#notes", "started again on a new device");
  await until(page, "#progress", /Done/);
  expect(await page.textContent("#verdict")).toBe(verdict);
  // The picture's device is lost only once it has drawn twice, however the run's steps fell on the frames.
  while (await canvas.evaluate((own) => own.isConnected)) await press(page, "Fit");
  await page.locator("#contours:enabled").waitFor();
  const [after, place] = [await pictureOf(page), await placeOf(page, [-0.4, 0.3], [-1, -1, 1, 1])];
  expect(after.colours / before.colours).toBeCloseTo(1, 0.7);
  for (const [k, channel] of after.at(place).entries()) expect(Math.abs(channel - before.at(place)[k])).toBeLessThan(8);
  await solver.evaluate(loseDevices, 2);
  await press(page, "Run");
  await until(page, "#adapter", "Computed on the cpu backend");
  await until(page, "#progress", /Done/);
});

test("a drawn polygon with a hole is solved, and comes back from a link and after a reload", async () => {
  const page = await visit();
  await press(page, "Draw a polygon");
  for (const corner of [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
    [0, 0],
  ])
    await clickAt(page, corner, [-0.1, -0.1, 1.1, 1.1]);
  await until(page, "summary", "side 4");
  await press(page, "Draw a hole");
  for (const corner of [
    [0.4, 0.4],
    [0.6, 0.4],
    [0.5, 0.6],
  ])
    await clickAt(page, corner, [0, 0, 1, 1]);
  await press(page, "Finish");
  await until(page, "summary", "hole 1");
  await press(page, "Add a quantity");
  await page.locator("details[open]").getByLabel("Kind").selectOption("flux");
  await press(page, "Run");
  await until(page, "#progress", /Done/);
  // All that the source gives, on an area of 0.98, flows out.
  const [, lower, upper] = /between (\S+) and (\S+)\./.exec(await page.textContent("#quantities")).map(Number);
  expect(lower <= 0.98 && 0.98 <= upper && upper - lower < 1e-3).toBe(true);

  const text = await page.inputValue("#text");
  await press(page, "Copy a link");
  const other = await visit({ fragment: new URL(await page.getByLabel("Link", { exact: true }).inputValue()).hash });
  expect(await other.inputValue("#text")).toBe(text);
  await page.reload();
  await until(page, "#notice", "as you left it");
  expect(await page.inputValue("#text")).toBe(text);
});

test("an untagged side gets a condition by a click", async () => {
  const page = await visit();
  const bare = [
    "bare.mesh",
    "MeshVersionFormatted 2\nDimension 2\nVertices 4\n0 0 0\n2 0 0\n2 1 0\n0 1 0\nTriangles 2\n1 2 3 0\n1 3 4 0\nEnd\n",
  ];
  await drop(page, square({ mesh: bare[0], source: 0, boundary: [{ where: "x > 1.999", dirichlet: 0 }] }), bare);
  await until(page, "summary", "where1");
  await until(page, "#progress", /Done/);
  await clickAt(page, [0, 0.4], [0, 0, 2, 1]);
  await until(page, "details[open] .name", "side 1");
  await page.locator("details[open]").getByLabel("Condition").selectOption("neumann");
  await page.locator("details[open]").getByLabel("Inflow").fill("3");
  await press(page, "Run");
  await page.locator("#stale").waitFor({ state: "hidden" });
  await until(page, "#progress", /Done/);
  await page.hover("#field", { position: await placeOf(page, [1, 0.5], [0, 0, 2, 1]) });
  expect(Number(/u ≈ ([\d.]+)/.exec(await page.textContent("#readout"))[1])).toBeCloseTo(3, 1);
});

const CUBE = [0, 0, 0, 1, 1, 1];
const openRow = (page) => page.locator("details[open]");
const optionsOf = (control) => control.locator("option").evaluateAll((all) => all.map(({ value }) => value));

async function rerun(page) {
  await press(page, "Run");
  await page.locator("#stale").waitFor({ state: "hidden" });
  await page.locator("#verdict", { hasText: GUARANTEE }).waitFor();
  await until(page, "#progress", "Done: the tolerance is met");
}

test("a box gets conditions by clicks on its faces, and is cut open, turned and saved", async () => {
  const page = await visit();
  await page.selectOption("#backend", "cpu");
  await press(page, "New box");
  await until(page, "summary", "front");
  await page.getByLabel("Divisions").fill("[2, 2, 2]");
  expect(await optionsOf(page.getByLabel("Method"))).toEqual(["lagrange", "finite-volume"]);
  expect(await optionsOf(page.getByLabel("Estimator"))).toEqual(["equilibrated", "residual", "improved-zz"]);
  expect(await page.getByLabel(/Velocity|End time|^Cells/).count()).toBe(0);
  expect([await page.isVisible("#draw-hole"), await page.isVisible("#height")]).toEqual([false, false]);
  // u = x (2 - x) / 2 is insulated everywhere but on the left.
  await page.locator("summary", { hasText: /^The rest/ }).click();
  await openRow(page).getByLabel("Condition").selectOption("neumann");
  await page.click("#field", { position: await placeInSolid(page, [1, 0.4, 0.3], CUBE) });
  expect(await openRow(page).locator(".name").textContent()).toBe("right");
  for (let turn = 0; turn < 6; turn++) await page.press("#field", "ArrowLeft");
  await page.press("#field", "Enter");
  expect(await openRow(page).locator(".name").textContent()).toBe("left");
  await openRow(page).getByLabel("Condition").selectOption("dirichlet");
  for (let turn = 0; turn < 6; turn++) await page.press("#field", "ArrowRight");
  await page.press("#field", "Escape");
  await rerun(page);

  expect(await page.inputValue("#cut")).toBe("z");
  await page.uncheck("#edges");
  await page.fill("#cut-position", "70");
  const position = await placeInSolid(page, [0.4, 0.3, 0.7], CUBE);
  await page.hover("#field", { position });
  const [x, , z, value] = /^\((.+), (.+), (.+)\): u ≈ ([\d.]+)/.exec(await page.textContent("#readout")).slice(1);
  expect([x, z, value].map(Number)).toEqual([0.4, 0.7, 0.32].map((own) => expect.closeTo(own, 2)));
  const [pixel, colour] = [(await pictureOf(page)).at(position), colourAt(0.32 / 0.5)];
  expect(pixel[1] / pixel[2]).toBeCloseTo(colour[1] / colour[2], 1);
  const seen = [];
  for (const change of [
    ...["flux", "indicator", "mesh"].map((shown) => () => page.selectOption("#shown", shown)),
    () => page.check("#contours"),
    () => page.check("#flip"),
    () => page.selectOption("#cut", ""),
    () => press(page, "Finest cell"),
  ]) {
    await change();
    const { data } = await pictureOf(page);
    expect(seen.some((other) => Buffer.compare(other, data) === 0)).toBe(false);
    seen.push(data);
  }
  expect(pixelsOf(readFileSync(await download(page, "PNG", site.folder))).colours).toBeGreaterThan(200);
  expect(readFileSync(await download(page, "VTU", site.folder), "latin1")).toContain("UnstructuredGrid");
});

test("an untagged slanted face gets a condition by a click, and the equation can be changed and back", async () => {
  const page = await visit();
  await page.selectOption("#backend", "cpu");
  const corner = [
    "corner.mesh",
    "MeshVersionFormatted 2\nDimension 3\nVertices 4\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0\nTetrahedra 1\n1 2 3 4 0\nEnd\n",
  ];
  await drop(page, square({ mesh: corner[0], tolerance: 0.5, quantities: { out: { flux: "*" } } }), corner);
  await until(page, "#quantities dt", "out");
  await until(page, "#progress", /Done/);
  await page.selectOption("#cut", "");
  await page.click("#field", { position: await placeInSolid(page, [0.3, 0.3, 0.4], CUBE) });
  await until(page, "details[open] .name", "side 1");
  await openRow(page).getByLabel("Condition").selectOption("neumann");
  await openRow(page).getByLabel("Inflow").fill("2");
  await page.locator("summary", { hasText: "out" }).last().click();
  await openRow(page).getByLabel("Through").selectOption("side 1");
  await rerun(page);
  // The inflow, through an area of √3 / 2.
  expect(await page.textContent("#quantities dd")).toMatch(/^-1\.73205/);

  const text = await page.inputValue("#text");
  for (const equation of ["maxwell", "diffusion"]) await page.getByLabel("Equation").selectOption(equation);
  expect(await page.inputValue("#text")).toBe(text);
  await page.getByLabel("Equation").selectOption("maxwell");
  expect(await optionsOf(page.getByLabel("Condition").first())).toEqual(["", "dirichlet", "neumann"]);
  expect(await optionsOf(page.getByLabel("Refine"))).toEqual(["h", "uniform", "none"]);
  expect(await page.getByLabel(/Method|Conductivity/).count()).toBe(0);
  await press(page, "Add a quantity");
  await rerun(page);
  await page.hover("#field", { position: await placeInSolid(page, [0.3, 0.3, 0.4], CUBE) });
  expect(await page.textContent("#readout")).toMatch(/u ≈ \(.+, .+, .+\) of length .+ curl u ≈ \(/);
});

test("a bar is pulled, shown deformed and shared; then it becomes a channel and a plate", async () => {
  const page = await visit(WITHOUT_WEBGPU);
  await drop(page, square({ boundary: { left: { dirichlet: 0 } }, tolerance: 0.3 }));
  await until(page, "#progress", /Done/);
  await page.getByLabel("Equation").selectOption("elasticity");
  await page.getByLabel("Plane").selectOption("stress");
  const setRow = async (name, kind, label, value) => {
    await page.locator("summary .name").getByText(name, { exact: true }).click();
    if (kind) await openRow(page).getByLabel("Condition").selectOption(kind);
    if (label) await openRow(page).getByLabel(label).fill(value);
  };
  await setRow("Everywhere", null, "Body force", "");
  for (const side of ["left", "bottom"]) await setRow(side, "roller");
  await setRow("right", "neumann", "Traction", "[1/2, 0]");
  await rerun(page);
  expect(await page.textContent("#caption")).toBe("Von Mises stress");
  await page.selectOption("#shown", "displacement.x");
  await page.fill("#factor", "2");
  await until(page, "#spacing", "Displacements × 2,");
  // u = (x, -0.3 y) / 2, so the point (0.8, 0.5) is drawn outside the square.
  await page.hover("#field", { position: await placeOf(page, [1.6, 0.35], [0, 0, 2, 1]) });
  const read = /^\((.+), (.+)\): displacement ≈ \(([\d.]+), .+ von Mises ≈ ([\d.]+)/.exec(
    await page.textContent("#readout"),
  );
  expect(read.slice(1).map(Number)).toEqual([0.8, 0.5, 0.4, 0.5].map((own) => expect.closeTo(own, 1.7)));

  await press(page, "Copy a link");
  const fragment = new URL(await page.getByLabel("Link", { exact: true }).inputValue()).hash;
  const other = await visit({ fragment, ...WITHOUT_WEBGPU });
  expect([await other.textContent("#caption"), await other.inputValue("#factor")]).toEqual(["Displacement x", "2"]);

  await setRow("left", "dirichlet");
  for (const [equation, shown] of [
    ["stokes", "pressure"],
    ["plate", "moment.xx"],
  ]) {
    await page.getByLabel("Equation").selectOption(equation);
    await rerun(page);
    await page.selectOption("#shown", shown);
    expect((await pictureOf(page)).colours).toBeGreaterThan(20);
    expect(await page.isVisible("#deformed")).toBe(false);
  }
});

test("DOLFINx's and FreeFEM's results are certified when they are dropped", async () => {
  const page = await visit();
  const folder = "test/fixtures/solutions";
  await drop(
    page,
    `${folder}/problem.json`,
    `${folder}/dolfinx-2-wrong.pvd`,
    `${folder}/dolfinx-2-wrong_p0_000000.vtu`,
  );
  await until(page, "#verdict", /dolfinx-2-wrong.*guaranteed to be at least/);
  await drop(page, `${folder}/freefem-1-right.vtk`);
  await until(page, "#verdict", /freefem-1-right/);
  await until(page, "#progress", "Done: the solution is checked");
  const [lower, error, upper] = (await page.locator("#steps tr:first-child td").allTextContents())
    .slice(4, 7)
    .map(Number);
  expect(lower <= error && error <= upper && upper < 1.11 * lower).toBe(true);
});

test("a corner refined to 1e-10 can be seen", async () => {
  const page = await visit();
  await page.selectOption("#backend", "cpu");
  await drop(
    page,
    [
      "corner.json",
      readFileSync("demos/examples/l-shape.json", "utf8").replace(
        '"tolerance": 1e-3',
        '"tolerance": 1e-8, "adapt": "hp"',
      ),
    ],
    "demos/examples/l-shape.msh",
  );
  await until(page, "#name", "corner.json");
  await until(page, "#progress", /Done/);
  await press(page, "Finest cell");
  expect((await pictureOf(page)).colours).toBeGreaterThan(200);
  expect(Number(await page.textContent("#bar"))).toBeLessThan(1e-10);
});

test("names that look like markup stay text, and the page fits a phone", async () => {
  const page = await visit({ viewport: { width: 340, height: 700 }, colorScheme: "dark" });
  const name = '<img src=x onerror="document.title=1">';
  const mesh = {
    polygon: [
      [0, 0],
      [1, 0],
      [0, 1],
    ],
    sides: [name, null, null],
  };
  await drop(page, [
    `${name}.json`,
    square({ mesh, quantities: { [name]: { mean: name } }, lines: { [name]: { from: [0, 0], to: [0.5, 0.5] } } })[1],
  ]);
  await until(page, "#quantities dt", name);
  expect(await page.locator("img:not(#line-plot)").count()).toBe(0);
  expect(await page.title()).toBe("Equiflux workbench");
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  expect(readFileSync(await download(page, "Samples as CSV", site.folder), "utf8")).toContain("line <img");
});

const corpus = process.env.EQUIFLUX_CORPUS;

test.skipIf(!corpus)("every mesh of the corpus is solved, or refused by name", async () => {
  const page = await visit();
  await page.selectOption("#backend", "cpu");
  const names = readdirSync(`${corpus}/meshes`).filter((name) => !/\.(md|json|node)$/.test(name));
  for (const name of names) {
    await drop(
      page,
      ...[name, ...(name.endsWith(".ele") ? [name.replace(".ele", ".node")] : [])].map(
        (own) => `${corpus}/meshes/${own}`,
      ),
    );
    await page.locator("#progress", { hasNotText: "Opening" }).waitFor();
    if (await page.isVisible("#notice.fault")) {
      expect(await page.textContent("#notice")).toContain(name);
      expect(name).toMatch(/^refuse-/);
      continue;
    }
    expect(name).not.toMatch(/^refuse-/);
    if (await page.locator("#given:visible").count()) await press(page, "Use as a mesh");
    await until(page, "#progress", "Ready");
    expect(await page.textContent("#name")).toBe(name.replace(/\.\w+$/, ".json"));
    await page.getByLabel("Tolerance").fill("0.3");
    await press(page, "Run");
    expect(await until(page, "#progress", /Done|Failed|fault/), name).toMatch(/^Done/);
    expect(await page.textContent("#verdict")).toMatch(GUARANTEE);
  }
});
