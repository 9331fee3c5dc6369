import { expect, test } from "vitest";
import { readMesh } from "../src/io/read-mesh.ts";
import { expectDamageHandled, meshOrNull } from "./support/mesh-checks.ts";
import { gmshSamples, meditSamples } from "./support/samples.ts";

test("a Gmsh file cut short anywhere is refused, or gives the whole mesh", () => {
  for (const bytes of gmshSamples) {
    const whole = readMesh(bytes, "part.msh");
    for (let length = 0; length < bytes.length; length++) {
      const mesh = meshOrNull(bytes.subarray(0, length));
      if (mesh) expect(mesh).toEqual(whole);
    }
  }
});

test("a damaged Gmsh file gives a valid mesh or an InputError", () => expectDamageHandled(gmshSamples));

test("a damaged Medit file gives a valid mesh or an InputError", () => expectDamageHandled(meditSamples));
