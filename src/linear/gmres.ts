// GMRES in the form of generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983), which needs no Hessenberg
// matrix, so its scalars stay on the device. It minimises r · M r for a positive definite preconditioner M: about the
// energy of the error, whatever the contrast and the grading. The oldest direction is dropped in place of a restart,
// which loses next to nothing on a matrix that is nearly symmetric.

import type { Arena, Backend, Ratio, Reals } from "../backend/backend.ts";
import { sequence } from "../element/vectors.ts";
import { iterate, type Limits, type Progress } from "./krylov.ts";
import type { Operator } from "./multigrid.ts";

/** Slots of the scalars. Those after them hold q · M q for each direction's image q. */
const [ONE, PRODUCT, INITIAL, FINAL, FIRST_SQUARE] = [0, 1, 2, 3, 4];

export class Gmres {
  private readonly scalars: Reals;
  private readonly preconditioned: Reals | null;
  /** Each direction p, with A p and M A p. They are made as they are needed. */
  private readonly directions: Reals[][] = [];

  /** A missing preconditioner is the identity. */
  constructor(
    private readonly backend: Backend,
    private readonly arena: Arena,
    private readonly size: number,
    private readonly operator: Operator,
    private readonly preconditioner: Operator | null,
    private readonly kept: number = 8,
  ) {
    this.scalars = arena.upload(new Float64Array(FIRST_SQUARE + kept).fill(1));
    this.preconditioned = preconditioner && arena.reals(size);
  }

  /** Adds to x. The residual is updated in place. */
  solve(residual: Reals, x: Reals, limits: Limits): Promise<Progress> {
    const { backend, scalars, preconditioner, directions, kept } = this;
    const preconditioned = this.preconditioned ?? residual;
    const share = (k: number, sign: 1 | -1): Ratio => ({
      scalars,
      numerator: PRODUCT,
      denominator: FIRST_SQUARE + k,
      sign,
    });
    preconditioner?.(residual, preconditioned);
    backend.dot(residual, preconditioned, scalars, INITIAL);
    const step = (count: number): void => {
      const k = count % kept;
      directions[k] ??= sequence(preconditioner ? 3 : 2, () => this.arena.reals(this.size));
      const [direction, image, weighted = image] = directions[k];
      backend.clear(direction);
      backend.update(direction, direction, { scalars, numerator: ONE, denominator: ONE, sign: 1 }, preconditioned);
      this.operator(direction, image);
      for (let back = Math.min(count, kept - 1); back > 0; back--) {
        const j = (count - back) % kept;
        backend.dot(image, directions[j][2] ?? directions[j][1], scalars, PRODUCT);
        backend.update(direction, direction, share(j, -1), directions[j][0]);
        backend.update(image, image, share(j, -1), directions[j][1]);
      }
      preconditioner?.(image, weighted);
      backend.dot(image, weighted, scalars, FIRST_SQUARE + k);
      backend.dot(residual, weighted, scalars, PRODUCT);
      backend.update(x, x, share(k, 1), direction);
      backend.update(residual, residual, share(k, -1), image);
      if (preconditioner) backend.update(preconditioned, preconditioned, share(k, -1), weighted);
    };
    const look = async (): Promise<[number, number]> => {
      backend.dot(residual, preconditioned, scalars, FINAL);
      const [values] = await backend.read([scalars]);
      return [values[INITIAL], values[FINAL]];
    };
    return iterate(backend, { step, look }, limits);
  }
}
