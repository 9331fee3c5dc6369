// The experiments of `equiflux papers` on transport, and iteration counts on large meshes.

import { expect, test } from "vitest";
import { discretise, solveSystem } from "../src/node/index.ts";
import { backends, open, repeatPaper } from "./support/backends.ts";
import { square } from "./support/problems.ts";

async function repeat(name, backend) {
  const tables = await repeatPaper(name, backend);
  for (const row of tables.flat())
    expect(row.least ?? Math.min(row.effectivity, row["by patches"])).toBeGreaterThanOrEqual(1);
  return tables;
}

test.for(backends)("Tables 1 and 3 of Ern, Stephansen and Vohralík (%s)", async (backend) => {
  for (const row of (await repeat("ern-stephansen-vohralik", backend)).flat()) {
    expect(Math.abs(row.error / row["their error"] - 1)).toBeLessThan(0.15);
    expect(row.effectivity).toBeLessThan(1.15 * row["their effectivity"]);
    expect(row.augmented).toBeLessThan(1.15 * row["their augmented"]);
  }
});

test.for(backends)("the three examples of Eigel and Samrowski (%s)", async (backend) => {
  for (const { diffusion, global, local, rate } of (await repeat("eigel-samrowski", backend))[0]) {
    expect(Math.max(global, local)).toBeLessThan(diffusion === 1e-2 ? 2 : 15);
    expect(rate).toBeGreaterThan(0.45);
  }
});

test.for(backends)("finite volumes on four quadrants (%s)", async (backend) => {
  for (const { exponent, effectivity } of (await repeat("vohralik", backend))[0])
    expect(effectivity).toBeLessThan(exponent > 0.5 ? 2 : 4);
});

test.for(backends)("Chalhoub's travelling Gaussian (%s)", async (backend) => {
  const tables = await repeat("chalhoub", backend);
  for (const rows of tables) {
    const uniform = rows.findLast(({ run: name }) => name.startsWith("uniform"));
    const adaptive = rows.find(({ run: name, error }) => name.startsWith("adaptive") && error <= uniform.error);
    expect(adaptive["space-time unknowns"]).toBeLessThan(uniform["space-time unknowns"] / 3);
  }
  expect(tables[0].at(-1)["at the peak"]).toBeGreaterThan(10 * tables[0].at(-1)["last cells at the start"]);
  for (const { effectivity } of tables[1]) expect(effectivity).toBeLessThan(2.5);
});

/** Each has 250,000 unknowns or a few more. */
const LARGE = {
  streamline: { mesh: square(251) },
  sipg: { mesh: square(205), method: "sipg", degree: 1 },
  volumes: { mesh: square(290), method: "finite-volume" },
};

test.for(backends.flatMap((backend) => Object.keys(LARGE).map((name) => [name, backend])))(
  "%s takes under 100 iterations at 250,000 unknowns (%s)",
  async ([name, backend]) => {
    const counts = [];
    for (const diffusion of [1, 1e-2, 1e-4, 1e-6]) {
      const system = discretise({
        ...LARGE[name],
        velocity: [1, 0.6],
        diffusion,
        source: 1,
        boundary: { "*": { dirichlet: 0 } },
      });
      expect(system.dofs).toBeGreaterThanOrEqual(250_000);
      counts.push((await solveSystem(system, { backend: await open(backend) })).iterations);
    }
    console.log(name, backend, counts);
    expect(Math.max(...counts)).toBeLessThan(100);
  },
);
