import { chromium } from "playwright";
import { createServer } from "vite";
import { afterAll, expect, test } from "vitest";
import { EXAMPLES } from "../demos/examples.ts";
import { verdict } from "../demos/wording.ts";
import { launchOptions } from "../scripts/browser.ts";

const local = { host: "127.0.0.1", port: 0, open: false, hmr: false, watch: null };
const server = await createServer({ configFile: "demos/vite.config.ts", logLevel: "error", server: local });
const [browser] = await Promise.all([chromium.launch(launchOptions()), server.listen()]);

afterAll(async () => {
  await browser.close();
  await server.close();
});

async function openDemo(prepare = () => {}) {
  const page = await browser.newPage({ viewport: { width: 900, height: 700 } });
  page.setDefaultTimeout(120_000);
  const errors = [];
  // WebGPU reports an invalid call as a warning.
  page.on("console", (message) => {
    if (message.type() === "error" || /invalid|wgsl/i.test(message.text())) errors.push(message.text());
  });
  page.on("pageerror", (error) => errors.push(error.message));
  await page.addInitScript(prepare);
  await page.goto(server.resolvedUrls.local[0]);
  return { page, errors };
}

const outcome = (page) => page.locator("#verdict", { hasText: /guaranteed|failed|Stopped/ }).textContent();

/** From a screenshot, since a WebGPU canvas cannot be read once it is presented. Labels over it are hidden. */
async function countColours(canvas) {
  const screenshot = await canvas.screenshot({ style: "span { visibility: hidden }" });
  return canvas.page().evaluate(async (base64) => {
    const image = await createImageBitmap(await (await fetch(`data:image/png;base64,${base64}`)).blob());
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    return new Set(new Uint32Array(context.getImageData(0, 0, image.width, image.height).data.buffer)).size;
  }, screenshot.toString("base64"));
}

test("the page solves its first example in the shaders, draws it, and can be stopped", async () => {
  const { page, errors } = await openDemo();
  expect(await outcome(page)).toMatch(/^With .* is guaranteed to be at most/);
  expect(await page.textContent("#adapter")).toMatch(/with WebGPU on \w/);
  expect(await page.locator("#steps tr").count()).toBeGreaterThan(1);
  for (const canvas of ["#field", "#plot canvas"]) expect(await countColours(page.locator(canvas))).toBeGreaterThan(50);

  await page.press("#run", "Enter");
  await page.press("#stop:enabled", "Enter");
  expect(await outcome(page)).toMatch(/^Stopped/);
  expect(errors).toEqual([]);
  await page.close();
});

test("without WebGPU the page says so, and solves the other examples on the cpu", async () => {
  const { page, errors } = await openDemo(() => delete Navigator.prototype.gpu);
  for (const { title, file } of EXAMPLES.slice(1)) {
    await page.selectOption("#example", { label: title });
    await page.locator("#command", { hasText: file }).waitFor();
    expect(await outcome(page)).toMatch(/^With .* is guaranteed to be at most/);
    expect(await page.locator("#steps tr").count()).toBeGreaterThan(1);
  }
  expect(await page.textContent("#adapter")).toMatch(/WebGPU is not available/);
  expect(await page.isVisible("#pictures")).toBe(false);
  expect(errors).toEqual([]);
  await page.close();
});

test("the sentence rounds a bound up, and does not call an estimate guaranteed", () => {
  const result = { dofs: 10, degree: 2, degrees: [2], norm: 1, estimate: 0.0123401, upperBound: 0.0123401 };
  expect(verdict(result)).toContain("guaranteed to be at most 1.235e−2, or 1.24%");
  expect(verdict({ ...result, upperBound: null })).toContain("not guaranteed");
});
