// Solve, estimate, mark, refine.

import type { Backend } from "../backend/backend.ts";
import { shortage } from "../backend/limits.ts";
import type { Clock, Seconds } from "../clock.ts";
import type { Method, Outcome } from "../equations/method.ts";
import { InputError, showPoint } from "../errors.ts";
import { type Ancestry, bisect, type Refinement } from "../mesh/bisect.ts";
import { boundingBox, boxReach, boxSize, cellCorners } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { reorderCells, restoreOrder } from "../mesh/reorder.ts";
import { markBulk } from "./marking.ts";

export interface LoopSettings {
  readonly adapt: "h" | "uniform" | "none";
  readonly tolerance: number;
  readonly maxDofs: number;
  readonly maxSteps: number;
  readonly bulk: number;
}

export interface LoopStep {
  readonly outcome: Outcome;
  readonly seconds: Seconds;
  readonly converged: boolean;
}

/** Steps spent, once the tolerance is met, on data that still cannot be integrated. */
const MOST_DOUBTFUL_STEPS = 10;

/** A solution without energy has no relative error: it is level, and as accurate as 64 bits allow. */
function isLevel({ norm, estimate, floor }: Outcome): boolean {
  return Math.max(norm, estimate) <= 10 * floor;
}

/** The refined mesh, or why there is none. */
function refine(
  { field: { mesh }, indicators, unresolved }: Outcome,
  { adapt, bulk }: LoopSettings,
): Refinement | string {
  const marked = markBulk(adapt === "uniform" ? new Float64Array(mesh.cellCount).fill(1) : indicators, bulk);
  const corners = new Float64Array(6);
  const isTooSmall = (cell: number): boolean => {
    cellCorners(mesh, cell, corners);
    const box = boundingBox(corners);
    return boxSize(box) < 2 ** 16 * Number.EPSILON * boxReach(box) + 1e-100;
  };
  const cells = marked.filter((cell) => !isTooSmall(cell));
  if (cells.length < marked.length / 2) {
    marked.some(isTooSmall);
    return `the cells near ${showPoint(corners[0], corners[1])} are as small as 64-bit coordinates allow. Moving that point to the origin helps`;
  }
  return bisect(mesh, unresolved.length > 0 ? [...cells, ...unresolved.filter((cell) => !isTooSmall(cell))] : cells);
}

/** An outcome on the reordered mesh, with the cells back in the user's order. */
function onMesh(mesh: Mesh, places: Int32Array, { field, indicators, ...rest }: Outcome): Outcome {
  return {
    ...rest,
    field: { ...field, mesh, modes: restoreOrder(field.modes, places) },
    indicators: restoreOrder(indicators, places),
  };
}

/** Yields every step. It returns why it stopped short of the tolerance, or null. */
export async function* adaptiveLoop(
  backend: Backend,
  method: Method,
  start: Mesh,
  settings: LoopSettings,
  clock: Clock,
): AsyncGenerator<LoopStep, string | null> {
  const ordered = await clock.time("discretise", () => reorderCells(start));
  let mesh = ordered?.mesh ?? start;
  const obstacle = shortage(backend, await clock.time("discretise", () => method.demand(backend, mesh)));
  if (obstacle) throw new InputError(`the problem is too large: ${obstacle}. Use a coarser mesh or a lower degree.`);
  let ancestry: Ancestry | null = null;
  for (let count = 1, doubtful = 0; ; count++) {
    const outcome: Outcome = await method.step(backend, mesh, ancestry, clock);
    if (!Number.isFinite(outcome.estimate + outcome.norm)) {
      throw new InputError(
        "the solution's energy overflows 64-bit numbers. Choose units that bring the data nearer to one.",
      );
    }
    const converged = outcome.estimate <= settings.tolerance * outcome.norm || isLevel(outcome);
    yield {
      outcome: ordered && count === 1 ? onMesh(start, ordered.places, outcome) : outcome,
      seconds: clock.lap(),
      converged,
    };

    if (converged && (outcome.unresolved.length === 0 || ++doubtful > MOST_DOUBTFUL_STEPS)) return null;
    const stop = (reason: string): string | null => (converged ? null : reason);
    if (settings.adapt === "none") return stop('"adapt" is "none"');
    if (count >= settings.maxSteps) return stop(`"maxSteps" is ${settings.maxSteps}`);
    if (outcome.estimate <= 4 * outcome.floor) return stop("the estimate is down to the rounding of 64-bit numbers");
    const refined = await clock.time("refine", () => refine(outcome, settings));
    if (typeof refined === "string") return stop(refined);
    const demand = await clock.time("refine", () => method.demand(backend, refined.mesh));
    if (demand.dofs > settings.maxDofs)
      return stop(`the next mesh has ${demand.dofs} unknowns, and "maxDofs" is ${settings.maxDofs}`);
    const lack = shortage(backend, demand);
    if (lack) return stop(`the next mesh's ${lack}`);
    ({ mesh } = refined);
    ancestry = refined;
  }
}
