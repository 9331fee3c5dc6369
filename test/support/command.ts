// The built command, and a folder for its files.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll } from "vitest";

export const command = resolve("dist/cli.js");
export const example = resolve("demos/examples/heat-spreader.json");
export const folder = mkdtempSync(join(tmpdir(), "equiflux-"));
afterAll(() => rmSync(folder, { recursive: true }));

export const equiflux = (...args) => spawnSync(process.execPath, [command, ...args], { cwd: folder, encoding: "utf8" });

export function file(name, content) {
  writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
  return name;
}

export const poisson = { source: 1, boundary: { "*": { dirichlet: 0 } } };
