import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const layout = readFileSync("docs/architecture.md", "utf8")
  .split("| folder | job |")[1]
  .split(/\r?\n\r?\n/)[0];
const rows = layout.split("\n").map((row) => row.split("|")[1] ?? "");
const folderOf = (file) => file.match(/^src\/\w+(?=\/)/)?.[0];
const rowOf = (file) => rows.findIndex((row) => row.includes(`\`${folderOf(file)}\``));

const files = readdirSync("src", { recursive: true })
  .map((name) => `src/${name.replaceAll("\\", "/")}`)
  .filter((file) => file.endsWith(".ts") && folderOf(file));
const imports = files.flatMap((file) =>
  [...readFileSync(file, "utf8").matchAll(/ from "([^"]+)";/g)].map(([, path]) => ({
    file,
    target: path.startsWith(".") ? posix.join(posix.dirname(file), path) : path,
  })),
);

test("imports run down the manual's list of folders", () => {
  expect(files.filter((file) => rowOf(file) < 0)).toEqual([]);
  const across = imports.filter(({ file, target }) => folderOf(target) && folderOf(target) !== folderOf(file));
  expect(across.length).toBeGreaterThan(0);
  expect(across.filter(({ file, target }) => rowOf(target) <= rowOf(file))).toEqual([]);
});

test("only the command and Node's entry point touch Node's modules", () => {
  const users = imports.filter(({ target }) => target.startsWith("node:")).map(({ file }) => folderOf(file));
  expect(new Set(users)).toEqual(new Set(["src/cli", "src/node"]));
});
