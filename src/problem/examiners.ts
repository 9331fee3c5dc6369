// What certifying does differently on triangles and on tetrahedra.

import { modeTotal } from "../element/simplex/modes.ts";
import { sum } from "../element/vectors.ts";
import { type Comparison, compare } from "../equations/diffusion/comparison.ts";
import { energyOf } from "../equations/diffusion/functional.ts";
import { displacementCost, misfitNotes } from "../equations/diffusion/misplacement.ts";
import { trueError } from "../equations/diffusion/true-error.ts";
import type { Layout, Outcome } from "../equations/method.ts";
import { compareOnSolid } from "../equations/solid/comparison.ts";
import { energySquares, type Piecewise, solidError } from "../equations/solid/forms.ts";
import { solidDemand } from "../equations/solid/method.ts";
import { solidDisplacementCost, solidMisfitNotes } from "../equations/solid/misplacement.ts";
import type { GivenSolution } from "../io/solution/read.ts";
import { complexOf } from "../mesh/complex.ts";
import { type BrokenPolynomial, fromParent, padded, toModes } from "../space/batches.ts";
import { fromMeshOrder, onChildren, toMeshOrder } from "../space/broken.ts";
import { resized } from "../space/records.ts";
import { createSpace } from "../space/space.ts";
import { type Approach, flatPrimal, solidPrimal } from "./equations.ts";
import type { PreparedProblem } from "./prepare.ts";

/** What is known of the given function without the reference's bounds. */
export type Measures = Pick<Outcome, "dofs" | "norm" | "error" | "notes"> & {
  /** The energy that moving its points may have cost. */
  readonly displacement: number;
};

/** The method that computes the reference. Each function here follows one of its steps. */
export interface Examiner extends Approach {
  /** The given function on that step's layout, from its modes on the one before. */
  carry(field: BrokenPolynomial, layout: Layout): BrokenPolynomial;
  /** After the first step. `degrees` are the given function's. */
  measure(field: BrokenPolynomial, solution: GivenSolution, degrees: Uint8Array): Measures;
  compare(field: BrokenPolynomial, referenceLower: number): Comparison;
}

export function flatExaminer(prepared: PreparedProblem): Examiner {
  const { method, goals } = flatPrimal(prepared);
  return {
    method,
    goals,
    carry(field: BrokenPolynomial, { mesh, ancestry }: Layout): BrokenPolynomial {
      const { space, batches } = method.equilibration().solution.discretisation;
      return ancestry
        ? toModes(space, batches, fromParent(space, batches, field, ancestry))
        : padded({ ...field, mesh }, space.maxDegree);
    },
    measure(field: BrokenPolynomial, given: GivenSolution, degrees: Uint8Array): Measures {
      const { solution } = method.equilibration();
      const { discretisation } = solution;
      return {
        dofs: createSpace(discretisation.mesh, degrees, discretisation.coefficients.boundary.dirichlet.halfEdges)
          .freeCount,
        norm: Math.sqrt(Math.max(0, energyOf(discretisation, field).value)),
        error: trueError({ ...solution, field })?.error ?? null,
        displacement: displacementCost(discretisation, given.mesh.points, field),
        notes: misfitNotes(discretisation, field),
      };
    },
    compare: (field: BrokenPolynomial, referenceLower: number): Comparison =>
      compare(method.equilibration(), referenceLower, field),
  };
}

const inComplexOrder = ({ mesh, degree, modes }: BrokenPolynomial): Piecewise => ({
  degree,
  modes: fromMeshOrder(complexOf(mesh), degree, modes),
});

/** The same function on a refinement. Each cell's mean goes round, so that a high level leaves no rounding in the slopes. */
function onFinerCells(field: BrokenPolynomial, { mesh, ancestry }: Layout): Float64Array {
  if (!ancestry) return field.modes;
  const [{ degree, modes }, size, fine] = [inComplexOrder(field), modeTotal(3, field.degree), complexOf(mesh)];
  const varying = modes.map((own, at) => (at % size === 0 ? 0 : own));
  const carried = onChildren(complexOf(field.mesh), fine, ancestry.parents, degree, varying);
  for (const [cell, parent] of ancestry.parents.entries()) carried[cell * size] += modes[parent * size];
  return toMeshOrder(fine, degree, carried);
}

export function solidExaminer(prepared: PreparedProblem): Examiner {
  const { method, goals } = solidPrimal(prepared);
  return {
    method,
    goals,
    carry(field: BrokenPolynomial, layout: Layout): BrokenPolynomial {
      const { mesh, degree } = method.equilibration().setting;
      return { mesh, degree, modes: resized(onFinerCells(field, layout), mesh.cellCount, modeTotal(3, degree)) };
    },
    measure(field: BrokenPolynomial, given: GivenSolution, degrees: Uint8Array): Measures {
      const [equilibration, own] = [method.equilibration(), inComplexOrder(field)];
      const { setting } = equilibration;
      const { model, mesh } = setting;
      return {
        dofs: solidDemand({ precision: 64 }, model, false, { mesh, degrees, ancestry: null }).dofs,
        norm: Math.sqrt(sum(energySquares(setting, own))),
        error: solidError(setting, own),
        displacement: solidDisplacementCost(setting, given.mesh.points, inComplexOrder({ ...given.field, mesh })),
        notes: solidMisfitNotes(equilibration, own),
      };
    },
    compare: (field: BrokenPolynomial, referenceLower: number): Comparison =>
      compareOnSolid(method.equilibration(), referenceLower, inComplexOrder(field)),
  };
}
