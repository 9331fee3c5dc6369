import { afterAll, expect, test } from "vitest";
import { requireAdapter } from "../src/backend/select.ts";
import { solve } from "../src/index.ts";
import { COLOUR_COUNT, colourAt } from "../src/io/colour-scale.ts";
import { Camera } from "../src/view/camera.ts";
import { FORMAT, GpuRenderer } from "../src/view/gpu-renderer.ts";
import { surfacePoint } from "../src/view/landmarks.ts";
import { layOutPlot } from "../src/view/plot-layout.ts";
import { RasterPainter } from "../src/view/raster-painter.ts";
import { buildScene } from "../src/view/scene.ts";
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
