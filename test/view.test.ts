import { afterAll, expect, test } from "vitest";
import { requireAdapter } from "../src/backend/select.ts";
import { solve } from "../src/index.ts";
import { COLOUR_COUNT, colourAt } from "../src/io/colour-scale.ts";
import { fieldData } from "../src/view/field-data.ts";
import { FieldRenderer } from "../src/view/field-renderer.ts";
import { FORMAT } from "../src/view/gpu.ts";
import { LineRenderer } from "../src/view/line-renderer.ts";
import { layOutPlot } from "../src/view/plot-layout.ts";
import { manufactured } from "./support/problems.ts";

const SIZE = 64;
const device = await (await requireAdapter()).requestDevice();
const renderer = new FieldRenderer(device);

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

function pictureOf(data, edgeWidth = 0) {
  renderer.load(data);
  return picture((texture) => renderer.draw(texture, edgeWidth));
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

test.for([1, 2, 3, 5, 8])("a polynomial of degree %i on two cells is right at every pixel", async (degree) => {
  const data = fieldData(
    await interpolate(`x^${degree} - 2 * x^${degree - 1} * y`.replace("x^0", "1"), degree),
    "solution",
  );
  const { low, high } = data.scale;
  expect(low).toBeCloseTo(degree === 1 ? -2 : -1, 9);
  expect(high).toBeCloseTo(1, 9);
  expectLevels(await pictureOf(data), (x, y) => (x ** degree - 2 * x ** (degree - 1) * y - low) / (high - low));
});

test("offsets in space and in value beyond 32 bits do not change the picture", async () => {
  const mesh = { min: [1e8, 1e8], max: [1e8 + 1, 1e8 + 1] };
  const data = fieldData(await interpolate("1e9 + (x - 1e8) * (y - 1e8)", 2, mesh), "solution");
  expectLevels(await pictureOf(data), (x, y) => x * y);
});

test("a level solution has one colour, and the mesh keeps its proportions", async () => {
  const pixelAt = await pictureOf(fieldData(await interpolate("7", 2, { max: [2, 1] }), "solution"));
  for (const row of [16, 47]) expect(pixelAt(10, row)).toEqual([...colourAt(0.5), 255]);
  for (const row of [15, 48]) expect(pixelAt(10, row)).toEqual([0, 0, 0, 0]);
});

test("edges change only the pixels on them", async () => {
  const data = fieldData(await interpolate("x", 1, { cells: [2, 2] }), "solution");
  const [plain, meshed] = [await pictureOf(data), await pictureOf(data, 2)];
  expect(difference(meshed(32, 10), plain(32, 10))).toBeGreaterThan(30);
  expect(meshed(40, 16)).toEqual(plain(40, 16));
});

test("each cell has the colour of its indicator's logarithm", async () => {
  const result = await interpolate("exp(3*x) * y^2", 1, { cells: [2, 2] });
  const data = fieldData(result, "indicator");
  const pixelAt = await pictureOf(data);
  const { low, high } = data.scale;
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

test("lines follow the pixel density", async () => {
  const line = { start: [4, 8], end: [20, 8], width: 2, colour: [1, 0, 0] };
  const pixelAt = await picture((texture) => new LineRenderer(device).draw(texture, 2, [line]));
  expect([13, 14, 17, 18].map((row) => pixelAt(30, row)[0])).toEqual([0, 255, 255, 0]);
  expect(pixelAt(50, 16)).toEqual([0, 0, 0, 0]);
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
