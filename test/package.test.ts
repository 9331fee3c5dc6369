// The package as users install it: into an empty folder, with its dependencies from the registry.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright";
import { createServer } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { launchOptions } from "../scripts/browser.ts";

const problem = JSON.stringify({
  mesh: {
    polygon: [
      [0, 0],
      [1, 0],
      [0, 1],
    ],
  },
  source: 1,
  boundary: { "*": { dirichlet: 0 } },
});

const sources = {
  "npm pack": (folder) => {
    execFileSync("npm", ["pack", "--silent", "--pack-destination", folder]);
    return join(folder, readdirSync(folder)[0]);
  },
  // This installs the last commit.
  "a git URL": () => `git+${pathToFileURL(resolve("."))}`,
};

async function textOfPage(root) {
  const server = await createServer({
    root,
    configFile: false,
    logLevel: "error",
    server: { host: "127.0.0.1", port: 0, watch: null },
  });
  const [browser] = await Promise.all([chromium.launch(launchOptions()), server.listen()]);
  try {
    const page = await browser.newPage();
    await page.goto(server.resolvedUrls.local[0]);
    return await page.locator("output:not(:empty)").textContent({ timeout: 120_000 });
  } finally {
    await Promise.all([browser.close(), server.close()]);
  }
}

test.for(Object.keys(sources))(
  "%s gives a command, a Node import with types, and an import for a Vite page",
  async (source) => {
    const folder = mkdtempSync(join(tmpdir(), "equiflux-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const run = (program, ...args) => execFileSync(program, args, { cwd: folder, encoding: "utf8" });
    const write = (name, text) => writeFileSync(join(folder, name), text);
    const spec = sources[source](folder);
    write("package.json", '{"type": "module", "private": true}');
    run("npm", "install", "--silent", "--no-audit", "--no-fund", spec);

    write("problem.json", problem);
    const { upperBound } = JSON.parse(
      run("npx", "--no", "equiflux", "solve", "problem.json", "--json", "--backend", "cpu"),
    );
    expect(upperBound).toBeGreaterThan(0);

    const program = (backend) =>
      `import { solve } from "equiflux"; const { upperBound } = await solve(${problem}, { backend: "${backend}" });`;
    write("main.js", `${program("cpu")} console.log(upperBound); import.meta.resolve("equiflux/problem.schema.json");`);
    expect(Number(run(process.execPath, "main.js"))).toBe(upperBound);

    write(
      "typed.ts",
      `${program("cpu")}\n// @ts-expect-error It may be null.\nexport const bound: number = upperBound;\nexport * as view from "equiflux/view";`,
    );
    run(
      process.execPath,
      resolve("node_modules/typescript/bin/tsc"),
      "--noEmit",
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "typed.ts",
    );

    write(
      "index.html",
      `<output></output><script type="module">${program("webgpu")} document.querySelector("output").textContent = upperBound;</script>`,
    );
    expect(Number(await textOfPage(folder)) / upperBound).toBeCloseTo(1, 2);
  },
);
