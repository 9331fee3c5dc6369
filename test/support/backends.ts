import { afterAll } from "vitest";
import { createBackend } from "../../src/backend/select.ts";
import { solve } from "../../src/index.ts";

export const backends = ["cpu", "webgpu"];

const opened = new Map();

/** One backend of each kind for a test file. Without an adapter this throws, so a test fails and is not skipped. */
export function open(name) {
  if (!opened.has(name)) opened.set(name, createBackend(name));
  return opened.get(name);
}

afterAll(async () => {
  for (const backend of opened.values()) (await backend).destroy();
});

export async function run(name, problem, options = {}) {
  return solve(problem, { backend: await open(name), ...options });
}
