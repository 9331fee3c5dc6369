// Runs before each test file.

import { afterAll } from "vitest";
import { opened } from "./opened.ts";

afterAll(async () => {
  const backends = [...opened.values()];
  opened.clear();
  for (const backend of backends) (await backend).destroy();
});
