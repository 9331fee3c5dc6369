// The simplest equation there is, c u = f, by continuous elements. docs/architecture.md walks through it.
//
// With |||v|||² = ∫ c v², the error of any u_h is ‖(f - c u_h) / √c‖, so the bound needs no local problems.

import type { Backend } from "../../src/backend/backend.ts";
import type { Demand } from "../../src/backend/limits.ts";
import type { Clock } from "../../src/clock.ts";
import type { Field } from "../../src/data/field.ts";
import { plainIntegrand } from "../../src/data/simplex/integrand.ts";
import { addWork, cellItems, meanSquare, type Projected, projectOn } from "../../src/data/simplex/projection.ts";
import { Tally } from "../../src/data/tally.ts";
import { elementOf } from "../../src/element/simplex/element.ts";
import { gramTable, transposed, valueTable } from "../../src/element/simplex/tables.ts";
import { packedSize } from "../../src/element/table.ts";
import { euclidean, largestMagnitude, middleMagnitude, sum } from "../../src/element/vectors.ts";
import type { Equation, Solved, Solver } from "../../src/equations/equation.ts";
import { conclude, type ErrorEstimate, refuseTinyFlux } from "../../src/equations/estimate.ts";
import type { Layout } from "../../src/equations/method.ts";
import { residualOf } from "../../src/linear/cell-matrix.ts";
import { CellSystem } from "../../src/linear/cell-system.ts";
import type { Accuracy } from "../../src/linear/krylov.ts";
import { NO_LEVELS, OuterIteration } from "../../src/linear/outer.ts";
import { complexOf } from "../../src/mesh/complex.ts";
import { framesOf } from "../../src/mesh/frames.ts";
import { toMeshOrder } from "../../src/space/broken.ts";
import { addRecords, numberBasis, toRecords } from "../../src/space/numbering.ts";
import { applyTable, recordProducts, scaleRecords } from "../../src/space/records.ts";

/** The data of one region. */
export interface Medium {
  readonly reaction: number;
  readonly source: Field;
  readonly exact: Field | null;
}

function demand({ precision }: Pick<Backend, "precision">, { mesh, degrees }: Layout): Demand {
  const { size, basis } = numberBasis(complexOf(mesh), elementOf(mesh.dimension, 0, degrees[0]));
  return { dofs: size, bytes: (mesh.cellCount * packedSize(basis.slots.length) * precision) / 8, longest: size };
}

/** On the host, in 64 bits. `taken` has the modes of c u_h, and `weights` are |K| / c. */
function bound(
  source: Projected,
  taken: Float64Array,
  weights: Float64Array,
  norm: number,
  algebraic: number,
): ErrorEstimate {
  refuseTinyFlux(largestMagnitude(source.modes), 1);
  const inNorm = (sizes: Float64Array): number => euclidean(sizes.map((own, cell) => own * Math.sqrt(weights[cell])));
  const indicators = weights.map((weight, cell) => Math.sqrt(weight * meanSquare(source, cell, taken)));
  const [misfit, oscillation] = [euclidean(indicators), inNorm(source.remainders)];
  const [quadrature, rounding] = [inNorm(source.wobbles), 1024 * Number.EPSILON * norm];
  return conclude(
    { parts: { flux: Math.sqrt(Math.max(0, misfit ** 2 - oscillation ** 2)), oscillation, quadrature, algebraic } },
    {
      estimate: misfit + quadrature + rounding,
      indicators,
      floor: rounding,
      parts: { dirichlet: 0, rounding },
      doubts: source.doubts,
      flaws: [],
    },
  );
}

function discretise(media: readonly Medium[], { mesh, degrees: [degree] }: Layout): Solver {
  const [complex, element, { cellCount }] = [complexOf(mesh), elementOf(mesh.dimension, 0, degree), mesh];
  const [numbering, { volumes }] = [numberBasis(complex, element), framesOf(complex)];
  const mediumOf = (cell: number): Medium => media[mesh.regions.labels[cell]];
  const project = (key: "source" | "exact"): Projected =>
    projectOn(cellItems(complex), degree, 1, (cell) => plainIntegrand(mediumOf(cell)[key] as Field));

  // A cell's matrix is one reference table times its weight, c |K|.
  const [size, weights] = [element.slots.length, volumes.map((volume, cell) => volume * mediumOf(cell).reaction)];
  const table = gramTable([{ components: 1, fields: element.forms }]);
  const batches = [{ table, weights, codes: numbering.codes, size, keep: size, differences: 0 }];
  const [matrix, source] = [{ length: numbering.size, batches }, project("source")];
  const moments = scaleRecords(source.modes.slice(), cellCount, (cell) => volumes[cell]);
  const loads = addRecords(
    numbering,
    applyTable(transposed(valueTable(element)), moments),
    new Float64Array(numbering.size),
  );
  const outer = new OuterIteration(new Float64Array(numbering.size), (x) => residualOf(matrix, loads, x), NO_LEVELS);
  const diagonal = { isSmoothed: new Uint8Array(numbering.size).fill(1), magnitude: middleMagnitude(weights) };

  async function solve(backend: Backend, accuracy: Accuracy, clock: Clock): Promise<Solved> {
    const residual = await outer.solve(
      backend,
      (arena) => new CellSystem(backend, arena, matrix, diagonal),
      accuracy,
      clock,
    );
    const modes = applyTable(valueTable(element), toRecords(numbering, outer.x));
    const normOf = (squares: Float64Array): number => Math.sqrt(sum(squares.map((own, cell) => own * weights[cell])));
    const norm = normOf(recordProducts(modes, modes, cellCount));
    const taken = scaleRecords(modes.slice(), cellCount, (cell) => mediumOf(cell).reaction);
    return {
      norm,
      iterations: outer.iterations,
      residual,
      judge: async () =>
        bound(
          source,
          taken,
          volumes.map((volume, cell) => volume / mediumOf(cell).reaction),
          norm,
          residual,
        ),
      field: async () => ({ mesh, degree, modes: toMeshOrder(complex, degree, modes) }),
      errors() {
        const exact = media.every((own) => own.exact) ? project("exact") : null;
        return { error: exact && normOf(weights.map((_, cell) => meanSquare(exact, cell, modes))) };
      },
      energy: async (_, own) => ({ norm, bound: own, work: addWork(new Tally(cellCount), source, modes, volumes) }),
    };
  }
  return { solve };
}

/** It has no flux. */
export function exampleEquation(media: readonly Medium[]): Equation {
  return {
    demand,
    discretise: (layout) => discretise(media, layout),
    flux: ({ mesh, modes }) => new Float64Array(mesh.dimension * modes.length),
  };
}
