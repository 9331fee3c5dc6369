// scaling.papers.test.ts has the lower degrees on the shaders.

import { test } from "vitest";
import { checkMillion } from "./support/scaling.ts";

test.for([
  [1, "cpu"],
  [2, "cpu"],
  [4, "cpu"],
  [4, "webgpu"],
])("a million unknowns take at most 1.5 times the iterations of 10,000 at degree %i (%s)", checkMillion);
