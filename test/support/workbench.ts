// The built workbench, served from a subfolder, and what a user does with it.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { decode } from "fast-png";
import { chromium } from "playwright";
import { build, preview } from "vite";
import { launchOptions } from "../../scripts/browser.ts";
import { dot } from "../../src/element/vectors.ts";
import { ballOf, SolidCamera } from "../../src/view/solid/camera.ts";

export async function startSite() {
  const folder = mkdtempSync(join(tmpdir(), "equiflux-"));
  const config = { configFile: "demos/vite.config.ts", logLevel: "error", build: { outDir: join(folder, "site") } };
  await build(config);
  const server = await preview({
    ...config,
    base: "/some/folder/",
    preview: { host: "127.0.0.1", port: 0, open: false },
  });
  const browser = await chromium.launch(launchOptions());
  const url = server.resolvedUrls.local[0];
  return {
    folder,
    url,
    /** `faults` gathers console errors, and any request that leaves the site's folder. */
    async visit({ fragment = "", prepare = () => {}, ...options } = {}) {
      const page = await browser.newPage({ viewport: { width: 1400, height: 950 }, ...options });
      page.setDefaultTimeout(180_000);
      const faults = [];
      // WebGPU reports an invalid call as a warning.
      page.on(
        "console",
        (message) =>
          (message.type() === "error" || /invalid|wgsl/i.test(message.text())) && faults.push(message.text()),
      );
      page.on("pageerror", (error) => faults.push(error.message));
      page.on(
        "request",
        (request) => request.url().startsWith(url) || /^(data|blob):/.test(request.url()) || faults.push(request.url()),
      );
      await page.addInitScript(prepare);
      await page.goto(url + fragment);
      return { page, faults };
    },
    async close() {
      await Promise.all([browser.close(), server.close()]);
      rmSync(folder, { recursive: true });
    },
  };
}

export const until = (page, selector, hasText) => page.locator(selector, { hasText }).textContent();

/** Holds back what the page asks of its workers by this name, until the function that it returns is called. */
export async function holdBack(page, call) {
  await page.evaluate((name) => {
    const [{ postMessage }, held] = [Worker.prototype, []];
    Worker.prototype.postMessage = function (...message) {
      if (message[0].path?.[0] === name) held.push(() => postMessage.apply(this, message));
      else postMessage.apply(this, message);
    };
    window.held = held;
    window.letGo = () => {
      Worker.prototype.postMessage = postMessage;
      for (const send of held) send();
    };
  }, call);
  return () => page.evaluate(() => window.letGo());
}

export const press = (page, name) => page.getByRole("button", { name, exact: typeof name === "string" }).click();

/** Each file is a path, or a name and its content. */
export async function drop(page, ...files) {
  const contents = files.map((file) => (typeof file === "string" ? [basename(file), readFileSync(file)] : file));
  const dataTransfer = await page.evaluateHandle(
    (list) => {
      const transfer = new DataTransfer();
      for (const [name, base64] of list)
        transfer.items.add(new File([Uint8Array.from(atob(base64), (own) => own.charCodeAt(0))], name));
      return transfer;
    },
    contents.map(([name, content]) => [name, Buffer.from(content).toString("base64")]),
  );
  await page.dispatchEvent("#field", "drop", { dataTransfer });
}

export async function download(page, name, folder) {
  const [file] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  const path = join(folder, file.suggestedFilename());
  await file.saveAs(path);
  return path;
}

/** Where a point is in the picture, when that is fitted to the box [minX, minY, maxX, maxY]. */
export async function placeOf(page, [x, y], [minX, minY, maxX, maxY]) {
  await page.evaluate(() => new Promise((resume) => requestAnimationFrame(() => requestAnimationFrame(resume))));
  const { width, height } = await page.locator("#field").boundingBox();
  const pixel = Math.max((maxX - minX) / (width - 28), (maxY - minY) / (height - 28));
  return { x: width / 2 + (x - (minX + maxX) / 2) / pixel, y: height / 2 - (y - (minY + maxY) / 2) / pixel };
}

/** The same in the first view of a solid, whose box has the corners `box`, x, y and z of each. */
export async function placeInSolid(page, point, box) {
  await page.evaluate(() => new Promise((resume) => requestAnimationFrame(() => requestAnimationFrame(resume))));
  const { width, height } = await page.locator("#field").boundingBox();
  const camera = new SolidCamera();
  camera.resize(width, height);
  camera.fit(ballOf(box));
  const offset = point.map((own, axis) => (own - camera.centre[axis]) / camera.pixel);
  return { x: width / 2 + dot(camera.rows[0], offset), y: height / 2 - dot(camera.rows[1], offset) };
}

export async function clickAt(page, point, box) {
  await page.click("#field", { position: await placeOf(page, point, box) });
}

export function pixelsOf(png) {
  const { data, width, height, channels } = decode(png);
  const at = ({ x, y }) => [...data.subarray(channels * (Math.floor(y) * width + Math.floor(x))).subarray(0, 3)];
  const colours = new Set(
    Array.from(
      { length: width * height },
      (_, k) => data[channels * k] + 256 * data[channels * k + 1] + 65536 * data[channels * k + 2],
    ),
  );
  return { at, colours: colours.size, data };
}

/** From a screenshot, since a WebGPU canvas cannot be read once it is presented. */
export const pictureOf = async (page) => pixelsOf(await page.locator("#field").screenshot());
