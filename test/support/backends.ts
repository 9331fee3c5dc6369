import { createBackend } from "../../src/backend/select.ts";
import { solve } from "../../src/index.ts";
import { PAPERS } from "../../src/problem/papers/index.ts";
import { opened } from "./opened.ts";

export const backends = ["cpu", "webgpu"];

/** One backend of each kind for a test file. Without an adapter this throws, so a test fails and is not skipped. */
export function open(name) {
  if (!opened.has(name)) opened.set(name, createBackend(name));
  return opened.get(name);
}

export async function run(name, problem, options = {}) {
  return solve(problem, { backend: await open(name), ...options });
}

/** The rows of each of a paper's experiments, which are printed too. */
export async function repeatPaper(name, backend) {
  const tables = [];
  for await (const { rows } of PAPERS[name].repeat((problem) => run(backend, problem), await open(backend)))
    tables.push(rows);
  for (const rows of tables) console.table(rows);
  return tables;
}
