// Brings a fresh clone to where it can run. These scripts are plain JavaScript because nothing is installed yet.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * Runs a step of the setup with its output on standard error, and ends the process if it fails.
 * @param {string} program
 * @param {string[]} args
 */
function step(program, args) {
  const shell = process.platform === "win32" && program === "npm";
  const { status } = spawnSync(program, args, { cwd: root, stdio: ["ignore", 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

/** @returns {boolean} whether every required package is there, in the version of the lock file */
function isInstalled() {
  /** @type {(path: string) => Record<string, any>} */
  const read = (path) => JSON.parse(readFileSync(join(root, path), "utf8"));
  const { packages } = read("package-lock.json");
  return Object.keys({ ...packages[""].dependencies, ...packages[""].devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return existsSync(join(root, manifest)) && read(manifest).version === packages[`node_modules/${name}`].version;
  });
}

/** Installs what is missing and builds dist/. */
export function setUp() {
  const [major, minor] = process.versions.node.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 19)) {
    console.error(`Equiflux needs Node 20.19 or later, and this is ${process.versions.node}.`);
    process.exit(1);
  }
  if (!isInstalled()) step("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"]);
  step(process.execPath, [join(root, "node_modules/vite/bin/vite.js"), "build", "--logLevel", "warn"]);
}

/**
 * Runs a Node program and ends the process with its exit code.
 * @param {string} program relative to the root of the repository
 * @param {string[]} args
 * @returns {never}
 */
export function handOver(program, args) {
  // The program decides what Ctrl-C means.
  process.on("SIGINT", () => undefined);
  const { status } = spawnSync(process.execPath, [join(root, program), ...args], { stdio: "inherit" });
  process.exit(status ?? 1);
}
