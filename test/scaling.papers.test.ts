import { test } from "vitest";
import { checkMillion } from "./support/scaling.ts";

test.for([
  [1, "webgpu"],
  [2, "webgpu"],
])("a million unknowns take at most 1.5 times the iterations of 10,000 at degree %i (%s)", checkMillion);
