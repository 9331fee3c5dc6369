// Liftings of the residual on patches, with zero values on their rims: the local problems of Daniel, Ern, Smears
// and Vohralík (2018). All patches are solved at once, by the kernels of the main solve.

import type { Backend } from "../../backend/backend.ts";
import { constantField } from "../../data/field.ts";
import { applyMatrix } from "../../linear/host-operator.ts";
import type { Ancestry } from "../../mesh/bisect.ts";
import { type Patchwork, rimLabel } from "../../mesh/patchwork.ts";
import { type BrokenPolynomial, fromParent } from "../../space/batches.ts";
import { cellCodes, type Space } from "../../space/space.ts";
import type { Coefficients } from "./coefficients.ts";
import { type Discretisation, discretise } from "./discretise.ts";
import type { Condition, DiffusionModel } from "./model.ts";
import { solveRoughly } from "./solver.ts";

/** The energies that are compared or summed are right to the square of this reduction. */
const LIMITS = { reduction: 1e-3, maxIterations: 200 };
const HELD: Condition = { kind: "dirichlet", value: constantField("a patch's rim", 0) };

export interface LocalLiftings {
  readonly patchwork: Patchwork;
  readonly local: Discretisation;
  /** For each coefficient, the residual's value on its function. */
  readonly residual: Float64Array;
  readonly lifting: Float64Array;
}

/** `data` are those of the mesh that the patches were cut from. */
export async function liftLocally(
  backend: Backend,
  model: DiffusionModel,
  patchwork: Patchwork,
  degrees: Uint8Array,
  data: Coefficients,
  solution: { readonly field: BrokenPolynomial; readonly ancestry: Ancestry },
  pause: () => Promise<void>,
): Promise<LocalLiftings> {
  const condition: DiffusionModel["condition"] = (label, region, outer) => {
    const given = label === rimLabel(patchwork) ? HELD : model.condition(label, region, outer);
    return given?.kind === "dirichlet" ? HELD : given;
  };
  const local = discretise({ ...model, condition }, patchwork.mesh, degrees, {
    coefficients: data,
    ancestry: patchwork.ancestry,
  });
  const { space, batches, load } = local;
  const residual = applyMatrix(batches, fromParent(space, batches, solution.field, solution.ancestry));
  for (let dof = 0; dof < residual.length; dof++) residual[dof] = load[dof] - residual[dof];
  const correction = await solveRoughly(backend, local, residual, LIMITS, pause);
  return { patchwork, local, residual, lifting: correction };
}

/** The squared energy norm of each patch's lifting. */
export function patchEnergies({ patchwork, local, residual, lifting }: LocalLiftings): Float64Array {
  const patchOfDof = new Int32Array(lifting.length);
  for (const { members, codes } of local.batches) {
    const size = codes.length / members.length;
    for (let at = 0; at < codes.length; at++) patchOfDof[codes[at] >> 1] = patchwork.patchOf[members[(at / size) | 0]];
  }
  const energies = new Float64Array(patchwork.patchCount);
  for (let dof = 0; dof < local.space.freeCount; dof++) energies[patchOfDof[dof]] += residual[dof] * lifting[dof];
  return energies;
}

/** Adds the liftings to a function of the space that the patches were cut from as they are. */
export function addLiftings({ patchwork, local, lifting }: LocalLiftings, space: Space, total: Float64Array): void {
  const isAdded = new Uint8Array(local.space.size).fill(1, local.space.freeCount);
  for (const { degree, members, codes } of local.batches) {
    const targets = cellCodes(
      space,
      members.map((cell) => patchwork.ancestry.parents[cell]),
      degree,
    );
    codes.forEach((code, at) => {
      if (!isAdded[code >> 1])
        total[targets[at] >> 1] += (code ^ targets[at]) & 1 ? -lifting[code >> 1] : lifting[code >> 1];
      isAdded[code >> 1] = 1;
    });
  }
}
