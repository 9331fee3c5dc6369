import { afterAll, expect, test } from "vitest";
import { requireAdapter } from "../src/backend/select.ts";
import { dot } from "../src/element/vectors.ts";
import { refine, restoreResult, solve } from "../src/index.ts";
import { COLOUR_COUNT, colourAt } from "../src/io/colour-scale.ts";
import { drawSolution } from "../src/io/picture/raster.ts";
import { skinOf } from "../src/io/picture/skin.ts";
import { placesOf, verticesOf } from "../src/mesh/geometry.ts";
import { rectangleMesh } from "../src/mesh/rectangle.ts";
import { boxMesh } from "../src/mesh/solid/box.ts";
import { cross, faceNormal } from "../src/mesh/solid/faces.ts";
import { Solution } from "../src/problem/solution.ts";
import { latticePoints, nodalTable } from "../src/space/broken.ts";
import { applyTable } from "../src/space/records.ts";
import { Camera } from "../src/view/camera.ts";
import { FORMAT, GpuRenderer } from "../src/view/gpu-renderer.ts";
import { surfacePoint } from "../src/view/landmarks.ts";
import { layOutPlot } from "../src/view/plot-layout.ts";
import { RasterPainter } from "../src/view/raster-painter.ts";
import { peakedScale } from "../src/view/scales.ts";
import { buildScene } from "../src/view/scene.ts";
import { buildSolidScene } from "../src/view/solid/scene.ts";
import { SolidStage } from "../src/view/solid/stage.ts";
import { Warp } from "../src/view/warp.ts";
import { lShape, manufactured } from "./support/problems.ts";

const SIZE = 64;
const device = await (await requireAdapter()).requestDevice();
const renderer = new GpuRenderer(device);

afterAll(() => device.destroy());

/** Draws on a texture, and returns a function from column and row to the pixel. */
async function picture(draw) {
  device.pushErrorScope("validation");
  const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
  const texture = device.createTexture({ size: [SIZE, SIZE], format: FORMAT, usage });
  const buffer = device.createBuffer({ size: 4 * SIZE ** 2, usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ });
  draw(texture);
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 4 * SIZE }, [SIZE, SIZE]);
  device.queue.submit([encoder.finish()]);
  expect((await device.popErrorScope())?.message).toBeUndefined();
  await buffer.mapAsync(GPUMapMode.READ);
  const bytes = new Uint8Array(buffer.getMappedRange());
  return (column, row) => [...bytes.subarray(4 * (row * SIZE + column), 4 * (row * SIZE + column + 1))];
}

/** A square window of this size. */
const cameraAt = (centre, size) =>
  Object.assign(new Camera(), { centre, pixel: size / SIZE, width: SIZE, height: SIZE });

const painters = {
  webgpu: (scene, camera, style) => picture((texture) => renderer.draw(texture, scene, camera, style)),
  raster(scene, camera, style) {
    const painter = new RasterPainter();
    painter.paint(scene, camera, style);
    return (column, row) => [...painter.canvas.getContext("2d").getImageData(column, row, 1, 1).data];
  },
};

async function pictureOf(
  result,
  { shown = "solution", camera = cameraAt([0.5, 0.5], 1), painter = "webgpu", ...style } = {},
) {
  const scene = buildScene(result.mesh, result, shown, camera);
  return {
    ...scene.colour.scale,
    pixelAt: await painters[painter](scene, camera, { edgeWidth: 0, hasContours: false, ...style }),
  };
}

const interpolate = (exact, degree, mesh = {}) =>
  solve(
    { ...manufactured(exact), mesh: { shape: "rectangle", cells: [1, 1], ...mesh }, degree, adapt: "none" },
    { backend: "cpu" },
  );

const difference = (pixel, colour) => Math.max(...colour.map((channel, k) => Math.abs(pixel[k] - channel)));

/** Every pixel has the colour of its level, or the next one. Pixels on the diagonals mix two cells. */
function expectLevels(pixelAt, levelAt) {
  let worst = 0;
  for (let row = 0; row < SIZE; row++) {
    for (let column = 0; column < SIZE; column++) {
      if (column === row || column + row === SIZE - 1) continue;
      const level = levelAt((column + 0.5) / SIZE, 1 - (row + 0.5) / SIZE);
      const near = [-0.5, 0.5].map((shift) => [...colourAt(level + shift / COLOUR_COUNT), 255]);
      worst = Math.max(worst, Math.min(...near.map((colour) => difference(pixelAt(column, row), colour))));
    }
  }
  expect(worst).toBe(0);
}

test.for([1, 2, 3, 5, 8].flatMap((degree) => Object.keys(painters).map((painter) => [degree, painter])))(
  "a polynomial of degree %i on two cells is right at every pixel (%s)",
  async ([degree, painter]) => {
    const result = await interpolate(`x^${degree} - 2 * x^${degree - 1} * y`.replace("x^0", "1"), degree);
    const { low, high, pixelAt } = await pictureOf(result, { painter });
    expect(low).toBeCloseTo(degree === 1 ? -2 : -1, 9);
    expect(high).toBeCloseTo(1, 9);
    expectLevels(pixelAt, (x, y) => (x ** degree - 2 * x ** (degree - 1) * y - low) / (high - low));
  },
);

test("the flux has the colour of its length", async () => {
  const { high, pixelAt } = await pictureOf(await interpolate("x * y", 2), { shown: "flux" });
  expectLevels(pixelAt, (x, y) => Math.hypot(x, y) / high);
});

test("offsets in space and in value beyond 32 bits do not change the picture", async () => {
  const result = await interpolate("1e9 + (x - 1e8) * (y - 1e8)", 2, { min: [1e8, 1e8], max: [1e8 + 1, 1e8 + 1] });
  expectLevels((await pictureOf(result, { camera: cameraAt([1e8 + 0.5, 1e8 + 0.5], 1) })).pixelAt, (x, y) => x * y);
});

test("in a window of 1e-10 at a corner, the picture is that of the whole: the solution is self-similar", async () => {
  const result = await solve({ ...lShape, adapt: "hp", tolerance: 1e-8 }, { backend: "cpu" });
  const [whole, deep] = [
    await pictureOf(result, { camera: cameraAt([0, 0], 1) }),
    await pictureOf(result, { camera: cameraAt([0, 0], 1e-10) }),
  ];
  expect(deep.high / whole.high / 1e-10 ** (2 / 3)).toBeCloseTo(1, 1);
  for (const pixel of [
    [5, 9],
    [50, 12],
    [20, 55],
    [60, 60],
  ])
    expect(difference(deep.pixelAt(...pixel), whole.pixelAt(...pixel))).toBeLessThan(8);
  expect(deep.pixelAt(60, 60)[3]).toBe(0);
});

test("a level solution has one colour, and the mesh keeps its proportions", async () => {
  const { pixelAt } = await pictureOf(await interpolate("7", 2, { max: [2, 1] }), { camera: cameraAt([1, 0.5], 2) });
  for (const row of [16, 47]) expect(pixelAt(10, row)).toEqual([...colourAt(0.5), 255]);
  for (const row of [15, 48]) expect(pixelAt(10, row)).toEqual([0, 0, 0, 0]);
});

test("edges and contours change only the pixels on them", async () => {
  const result = await interpolate("x", 1, { cells: [2, 2] });
  const [plain, meshed, lined] = [
    await pictureOf(result),
    await pictureOf(result, { edgeWidth: 2 }),
    await pictureOf(result, { hasContours: true }),
  ].map(({ pixelAt }) => pixelAt);
  expect(difference(meshed(32, 10), plain(32, 10))).toBeGreaterThan(30);
  expect(meshed(40, 16)).toEqual(plain(40, 16));
  // u = 0.3 lies at column 19.2, and the next contour at 25.6.
  expect(difference(lined(19, 5), plain(19, 5))).toBeGreaterThan(30);
  expect(lined(22, 5)).toEqual(plain(22, 5));
});

test("in the height view, the pointer finds the point of the surface that is drawn under it", async () => {
  const result = await interpolate("x * y", 2);
  const camera = Object.assign(cameraAt([0.5, 0.5], 1), { isTilted: true });
  const place = camera.project([0.7, 0.8], 0.56);
  const [x, y] = surfacePoint(result, { low: 0, high: 1 }, camera, place);
  expect(Math.hypot(x - 0.7, y - 0.8)).toBeLessThan(1e-3);
  const [red, green, blue] = (await pictureOf(result, { camera })).pixelAt(...place.map(Math.floor));
  const hue = colourAt(0.56);
  expect(Math.abs(green / blue - hue[1] / hue[2])).toBeLessThan(0.06);
  expect(red).toBeLessThan(green);
});

test("each cell has the colour of its indicator's logarithm", async () => {
  const result = await interpolate("exp(3*x) * y^2", 1, { cells: [2, 2] });
  const { low, high, pixelAt } = await pictureOf(result, { shown: "indicator" });
  const { points, cells } = result.mesh;
  expect(high).toBe(Math.max(...result.indicators));
  result.indicators.forEach((indicator, cell) => {
    const [x, y] = [0, 1].map((axis) =>
      [0, 1, 2].reduce((sum, k) => sum + points[2 * cells[3 * cell + k] + axis] / 3, 0),
    );
    const colour = colourAt(Math.log(indicator / low) / Math.log(high / low));
    expect(difference(pixelAt(Math.floor(x * SIZE), Math.floor((1 - y) * SIZE)), colour)).toBe(0);
  });
});

/** A result that interpolates a function, whose values are lists if it has components. */
function resultOf(mesh, degree, valueAt, components) {
  const { dimension, cellCount } = mesh;
  const values = Array.from({ length: cellCount }, (_, cell) => {
    const places = placesOf(mesh, verticesOf(mesh, cell));
    const samples = latticePoints(dimension, degree).map((node) =>
      valueAt(...[0, 1, 2].map((axis) => node.reduce((sum, own, k) => sum + own * places[dimension * k + axis], 0))),
    );
    return components ? samples[0].flatMap((_, k) => samples.map((sample) => sample[k])) : samples;
  });
  const modes = applyTable(nodalTable(dimension, degree), Float64Array.from(values.flat()));
  return restoreResult({ report: { steps: [], degree }, cells: { field: { mesh, degree, modes, components } } });
}

/** The unit square with the displacement (0, x² / 2), and these stresses. */
function bentSquare(stressAt) {
  const mesh = rectangleMesh([0, 0], [1, 1], [1, 1]);
  const [field, stress] = [(x) => [0, x ** 2 / 2], stressAt].map((at) => Solution.fieldOf(resultOf(mesh, 2, at, 2)));
  const others = [{ name: "stress", components: ["xx", "yy", "xy", "zz"], modes: stress.modes }];
  return restoreResult({ report: { steps: [] }, cells: { field: { ...field, name: "displacement", others } } });
}

test.for(Object.keys(painters))("a deformed body carries its stresses to where it moves (%s)", async (painter) => {
  // Von Mises' stress is √(1 + 3) y, whatever the pressure x.
  const result = bentSquare((x, y) => [x + y, x, y, x]);
  const [camera, warp] = [cameraAt([0.5, 0.75], 1.6), new Warp(Solution.fieldOf(result), 1)];
  for (const [shown, valueAt] of [
    [{ field: "vonMises" }, (_, y) => 2 * y],
    [{ field: "stress", component: "xx" }, (x, y) => x + y],
  ]) {
    const scene = buildScene(result.mesh, result, shown, camera, warp);
    expect(scene.colour.scale.high).toBeCloseTo(2, 9);
    const pixelAt = await painters[painter](scene, camera, { edgeWidth: 0, hasContours: false });
    for (let row = 0; row < SIZE; row += 3) {
      for (let column = 14; column < 50; column += 5) {
        const [x, moved] = camera.unproject([column + 0.5, row + 0.5]);
        const [y, origin] = [moved - x ** 2 / 2, warp.origin([x, moved], 0)];
        if (Math.abs(y - 0.5) > 0.55) expect([origin, pixelAt(column, row)[3]]).toEqual([null, 0]);
        if (Math.abs(y - 0.5) > 0.45) continue;
        expect(origin).toEqual([expect.closeTo(x, 9), expect.closeTo(y, 2)]);
        expect(difference(pixelAt(column, row), colourAt(valueAt(x, y) / 2))).toBeLessThan(5);
      }
    }
  }
});

test("the scale of a stress stops short of a peak at a corner, and only of that", () => {
  const areas = Float64Array.of(1, 1, 1e-4);
  expect(peakedScale(Float64Array.of(1, 0, 0, 2, 0, 0, -50, 0, 0), 1, areas)).toEqual({
    kind: "linear",
    low: 1,
    high: 2,
    isOpenBelow: true,
  });
  expect(peakedScale(Float64Array.of(1, 0, 0, 2, 0, 0, 2.1, 0, 0), 1, areas).high).toBe(2.1);
});

test.for(Object.keys(painters))("a vector in the plane has the colour of its length (%s)", async (painter) => {
  const result = resultOf(rectangleMesh([0, 0], [1, 1], [1, 1]), 2, (x, y) => [x * y, -y], 2);
  const { high, pixelAt } = await pictureOf(result, { painter });
  expect(high).toBeCloseTo(Math.SQRT2, 9);
  expectLevels(pixelAt, (x, y) => Math.hypot(x * y, y) / high);
});

const cube = boxMesh([0, 0, 0], [1, 1, 1], [2, 2, 2]);
const above = (axis, position) => ({ axis, position, sign: 1 });

test.for([
  ["nothing", [], 1],
  ["a slab", [above(0, 0.3)], 0.3],
  ["a slab that ends on faces", [above(1, 0.5)], 0.5],
  ["the other slab", [{ ...above(2, 0.3), sign: -1 }], 0.7],
  ["only a face", [above(2, 1)], 1],
  ["everything", [above(2, 0)], 0],
  ["an octant", [above(0, 0.5), above(1, 0.25), above(2, 0.6)], 0.85],
])("with %s cut away, the skin is closed round what is left", ([, removed, volume]) => {
  const { count, places } = skinOf(refine(cube, [0, 7, 20]), removed);
  // By the divergence theorem, from an origin that lies in no face's plane.
  let sum = 0;
  for (let at = 0; at < 9 * count; at += 9) {
    const [a, b, c] = [0, 3, 6].map((k) => places.slice(at + k, at + k + 3).map((own, axis) => own + 1 + axis));
    sum += dot(a, cross(b, c)) / 6;
  }
  expect(sum).toBeCloseTo(volume, 12);
});

function stageOf(result, cut = null) {
  const stage = new SolidStage();
  stage.camera.resize(SIZE, SIZE);
  stage.show({ mesh: result.mesh, result, shown: "solution", cut });
  return stage;
}

const PLAIN = { edgeWidth: 0, hasContours: false };

/** The light scales all three channels alike. */
function expectHue(pixel, colour) {
  const brightness = dot(pixel, colour) / dot(colour, colour);
  expect(brightness).toBeGreaterThan(0.7);
  const lit = colour.map((channel) => brightness * channel);
  expect(difference(pixel, lit)).toBeLessThan(3);
}

test.for(Object.keys(painters))(
  "a cut shows a quartic at its full degree, far from the origin (%s)",
  async (painter) => {
    const quartic = (x, y, z) => (x - 1e8) ** 4 - 2 * (x - 1e8) * y * y * z;
    const result = resultOf(boxMesh([1e8, 0, 0], [1e8 + 1, 1, 1], [1, 1, 1]), 4, quartic);
    const stage = stageOf(result, { axis: "z", position: 0.7 });
    Object.assign(stage.camera, { azimuth: 0, elevation: 0, pixel: 1 / SIZE });
    const { low, high } = stage.scene().colour.scale;
    const pixelAt = await painters[painter](stage.scene(), stage.camera, PLAIN);
    for (let row = 1; row < SIZE; row += 5) {
      for (let column = 2; column < SIZE; column += 5) {
        const value = quartic(1e8 + (column + 0.5) / SIZE, 1 - (row + 0.5) / SIZE, 0.7);
        expectHue(pixelAt(column, row), colourAt((value - low) / (high - low)));
      }
    }
  },
);

test.for(Object.keys(painters))("a nearer face hides a farther one from either side (%s)", async (painter) => {
  const result = resultOf(cube, 1, (_, __, z) => z);
  // With a column cut away, the back of the notch faces the eye too, behind the block beside it.
  for (const [azimuth, removed, level] of [
    [-0.5, [above(0, 0.5), above(2, 0.5)], 1],
    [Math.PI + 0.5, [above(0, 0.5), { ...above(2, 0.5), sign: -1 }], 0],
  ]) {
    const { camera } = stageOf(result);
    Object.assign(camera, { azimuth, elevation: 0, centre: [0.4, 0.3, level] });
    const scene = buildSolidScene(cube, result, "solution", skinOf(cube, removed));
    expectHue((await painters[painter](scene, camera, PLAIN))(32, 32), colourAt(level));
  }
});

test("the pointer finds the point of a solid that is drawn under it, after turning and zooming", async () => {
  const result = resultOf(cube, 1, (x, y, z) => [x, -y, z], 3);
  const stage = stageOf(result, { axis: "x", position: 0.8 });
  const [onCut, onTop] = [
    [42.5, 36.5],
    [30.5, 16.5],
  ];
  stage.camera.orbit(-10, 5);
  expect(stage.hitAt([1, 1])).toBeNull();
  expect(faceNormal(cube, stage.hitAt(onTop).face)).toEqual([0, 0.25, 0].map((own) => expect.closeTo(own)));
  const before = stage.hitAt(onCut);
  stage.zoomAt(1000, onCut);
  const { point, cell, face } = stage.hitAt(onCut);
  expect([point[0], cell, face]).toEqual([expect.closeTo(0.8, 8), result.cellAt(point), null]);
  expect(point).toEqual(before.point.map((own) => expect.closeTo(own, 7)));
  const pixelAt = await painters.webgpu(stage.scene(), stage.camera, PLAIN);
  expectHue(pixelAt(42, 36), colourAt(Math.hypot(...point) / stage.scene().colour.scale.high));
  expect(() => stageOf(result, { axis: "w" })).toThrow('cut.axis is "w"');
});

test.for(Object.keys(painters))("a tint on a coarse mesh's faces covers their children alone (%s)", async (painter) => {
  const fine = refine(cube, [...Array(cube.cellCount).keys()]);
  const stage = stageOf(resultOf(fine, 1, () => 0));
  const faces = [...cube.twins.keys()].filter((side) => cube.twins[side] < 0 && faceNormal(cube, side)[1] > 0);
  stage.tint([{ faces, colour: "rgb(250 10 60)" }], cube);
  const pixelAt = await painters[painter](stage.scene(), stage.camera, PLAIN);
  for (const column of [24, 32, 40]) {
    expectHue(pixelAt(column, 17), [250, 10, 60]);
    expectHue(pixelAt(column, 40), colourAt(0.5));
  }
});

test("the picture of a solid for a file shows the length of a vector that vanishes on the surface", () => {
  const hat = (...place) => [0, place.every((own) => own === 0.5) ? -3 : 0, 0];
  const { labels } = drawSolution(Solution.fieldOf(resultOf(cube, 1, hat, 3)));
  expect(labels[0].text).toBe("0");
  expect(Number(labels.at(-1).text)).toBeCloseTo(3, 1);
});

test("the colour scale only grows lighter", () => {
  const luminances = Array.from({ length: 33 }, (_, k) =>
    colourAt(k / 32).reduce((sum, channel, at) => sum + [0.2126, 0.7152, 0.0722][at] * channel ** 2.2, 0),
  );
  expect(luminances).toEqual(luminances.toSorted((a, b) => a - b));
});

test("a power law is plotted as a straight line that meets the tolerance, and zeros are left out", () => {
  const steps = [0, 10, 100, 1000].map((dofs) => ({ dofs, upperBound: 1 / (dofs || 1), error: 0 }));
  const { lines } = layOutPlot(steps, 1e-3, 400, 300);
  const dots = lines.filter(({ role, width }) => role === "bound" && width > 2).map(({ end }) => end);
  expect(dots).toHaveLength(3);
  for (const axis of [0, 1]) expect(dots[1][axis]).toBeCloseTo((dots[0][axis] + dots[2][axis]) / 2, 9);
  expect(Math.abs(lines.find(({ role }) => role === "tolerance").end[1] - dots[2][1])).toBeLessThanOrEqual(0.5);
  expect(lines.some(({ role }) => role === "error")).toBe(false);
});
