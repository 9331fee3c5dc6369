// The broken Raviart-Thomas δ with a residual's jumps that minimises ‖A^-½ δ‖² + ‖(r - div δ) / μ‖² over the whole mesh.
// It is the flux of the mixed method for the reaction μ², whose multipliers are loaded with the jumps.

import type { Backend } from "../../../backend/backend.ts";
import { withArena } from "../../../backend/backend.ts";
import { multiply } from "../../../backend/cpu/sparse.ts";
import { modeCount } from "../../../element/modes.ts";
import { zeroNonFinite } from "../../../element/vectors.ts";
import { skeletonCorrector } from "../../../linear/skeleton-system.ts";
import { plain } from "../../../linear/sparse.ts";
import { cellOf } from "../../../mesh/mesh.ts";
import { conform } from "../../../reconstruct/equilibrate.ts";
import type { Residual } from "../../../reconstruct/residual.ts";
import { createSkeleton } from "../../../space/skeleton.ts";
import { loosePins, withSinks } from "../balance.ts";
import type { PartialFlux } from "../damped.ts";
import type { Setting } from "../discretise.ts";
import { typicalConductivity } from "../solver.ts";
import type { TileMatrices } from "./batches.ts";
import { skeletonProblem, tileBatches } from "./batches.ts";
import { SKELETON_KINDS } from "./hybrid.ts";
import { tileSpace } from "./setting.ts";

const REDUCTION = 1e-5;
const MOST_ITERATIONS = 200;

/** `weights` are μ² by cell. Where one is zero, div δ is r. */
export async function leastFlux(
  backend: Backend,
  setting: Setting,
  residual: Residual,
  weights: Float64Array,
  pause: () => Promise<void>,
  maxIterations: number = MOST_ITERATIONS,
): Promise<PartialFlux & { iterations: number }> {
  const { model, mesh, coefficients, pieces } = setting;
  const {
    sourceWidth,
    jumps,
    free,
    degrees: { ofCell },
  } = residual;
  const [stride, sinks] = [residual.degree + 1, { cells: weights, edges: new Map() }];
  const degrees = ofCell.map((degree) => degree + 1);
  const pins = new Set(loosePins(pieces, sinks));
  const conductivities = Float64Array.from(mesh.regions.labels, (label) => residual.conductivities[label]);
  const own: TileMatrices = {
    model,
    mesh,
    coefficients: withSinks(coefficients, sinks),
    pieces: {
      ...pieces,
      list: pieces.list.map((piece) => ({ ...piece, hold: pins.has(piece.vertex) ? "floating" : "fixed" })),
    },
    space: tileSpace({ mesh, degrees, ancestry: null }, coefficients.boundary.dirichlet.halfEdges),
    metrics: coefficients.metrics,
    conductivities,
    pins: new Set([...pins].map((vertex) => cellOf(mesh.cells.indexOf(vertex)))),
    reaction: { degrees, stride: 1, values: coefficients.areas.map((area, cell) => area * weights[cell]) },
    transfers: new Map(),
  };
  const skeleton = createSkeleton(own.space, SKELETON_KINDS.mixed);
  const problem = skeletonProblem(
    own,
    skeleton,
    tileBatches(own, "mixed", (cell) => conductivities[cell]),
    true,
  );
  const [kept, load] = [
    new Float64Array(problem.toSlots.rowCount),
    new Float64Array(skeleton.length + problem.innerCount),
  ];
  for (const { members, degree, size, keep, firstKept, firstInner } of problem.batches) {
    for (let i = 0; i < members.length; i++) {
      const [cell, first] = [members[i], firstKept + i * keep];

      for (let k = 0; k < Math.min(sourceWidth, modeCount(degree - 1)); k++)
        load[skeleton.length + firstInner + i * (size - keep) + k] = residual.sources[cell * sourceWidth + k];
      for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++) {
        const share = free[halfEdge] ? 0 : mesh.twins[halfEdge] < 0 ? 1 : 0.5;
        kept[first] -= share * jumps[halfEdge * stride];
        for (let n = 0; n < degree; n++)
          kept[first + 1 + (halfEdge % 3) * degree + n] = -share * jumps[halfEdge * stride + n];
      }
    }
  }
  multiply(plain(problem.fromSlots), kept, load, null, 1);
  const { correction, iterations } = await withArena(backend, (arena) =>
    skeletonCorrector(backend, arena, problem, typicalConductivity(model)).solve(load, {
      goal: (initial) => REDUCTION * initial,
      maxIterations,
      pause,
    }),
  );
  zeroNonFinite(correction);

  const [traces, sources] = [new Float64Array(jumps.length), residual.sources.slice()];
  for (const { members, degree, size, keep, firstInner } of problem.batches) {
    const modes = modeCount(degree - 1);
    for (let i = 0; i < members.length; i++) {
      const [cell, first] = [members[i], skeleton.length + firstInner + i * (size - keep)];
      for (let at = 0; at < 3 * degree; at++)
        traces[(3 * cell + Math.floor(at / degree)) * stride + (at % degree)] =
          conductivities[cell] * correction[first + modes + at];
      // r - div δ is μ² × the potential. On a tiny cell, the flux's own divergence would be all rounding.
      for (let k = 0; k < Math.min(sourceWidth, modes); k++)
        sources[cell * sourceWidth + k] -= weights[cell] * coefficients.areas[cell] * correction[first + k];
    }
  }
  // An edge has no more modes than the lower degree of its cells allows.
  for (let halfEdge = 0; halfEdge < free.length; halfEdge++)
    if (mesh.twins[halfEdge] >= 0)
      traces.fill(0, halfEdge * stride + degrees[cellOf(mesh.twins[halfEdge])], (halfEdge + 1) * stride);
  conform(residual, traces);
  return { traces, sources, iterations };
}
