import { kellogg } from "../nist.ts";
import type { Experiment, Paper, Solver } from "./paper.ts";
import { ENDLESS, effectivity, leastEffectivity } from "./paper.ts";

const EXPONENTS = [0.53544095, 0.12690207];

export const vohralik: Paper = {
  title: "Vohralík (2008): estimates for cell-centred finite volumes",
  async *repeat(solver: Solver): AsyncGenerator<Experiment> {
    const rows = [];
    for (const exponent of EXPONENTS) {
      for (const reconstruction of ["patches", "cellwise"] as const) {
        const result = await solver({
          ...kellogg(String(exponent)),
          method: "finite-volume",
          adapt: "h",
          reconstruction,
          tolerance: ENDLESS,
          maxDofs: 20_000,
        });
        const { dofs, error } = result;
        rows.push({
          exponent: String(exponent),
          potential: reconstruction === "patches" ? "by patches" : "averaged",
          unknowns: dofs,
          error,
          effectivity: effectivity(result),
          least: leastEffectivity(result),
        });
      }
    }
    yield {
      title: "Four quadrants with the contrasts 5 and 100, refined adaptively",
      rows,
      remark:
        "We have no figures of the paper's to set beside these. Bisected meshes are not admissible, so these fluxes are those of the duality scheme.",
    };
  },
};
