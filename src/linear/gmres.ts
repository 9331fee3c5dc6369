// GMRES in the form of generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983), which needs no Hessenberg
// matrix, so its scalars stay on the device. It minimises r · M r for a positive definite preconditioner M: about the
// energy of the error, whatever the contrast and the grading. The oldest direction is dropped in place of a restart,
// which loses next to nothing on a matrix that is nearly symmetric.

import type { Arena, Backend, Ratio, Reals } from "../backend/backend.ts";
import { iterate, type Limits, type Progress } from "./krylov.ts";
import type { Operator } from "./multigrid.ts";

const KEPT = 8;
/** Slots of the scalars. Those before them hold q · M q for each direction's image q. */
const [ONE, PRODUCT, INITIAL, FINAL] = [KEPT, KEPT + 1, KEPT + 2, KEPT + 3];

export class Gmres {
  private readonly scalars: Reals;
  private readonly preconditioned: Reals;
  /** Each direction p, with A p and M A p. They are made as they are needed. */
  private readonly directions: Reals[][] = [];

  constructor(
    private readonly backend: Backend,
    private readonly arena: Arena,
    private readonly size: number,
    private readonly operator: Operator,
    private readonly preconditioner: Operator,
  ) {
    this.scalars = arena.upload(new Float64Array(FINAL + 1).fill(1));
    this.preconditioned = arena.reals(size);
  }

  /** Adds to x. The residual is updated in place. */
  solve(residual: Reals, x: Reals, limits: Limits): Promise<Progress> {
    const { backend, scalars, preconditioned, directions } = this;
    const ratio = (numerator: number, denominator: number, sign: 1 | -1): Ratio => ({
      scalars,
      numerator,
      denominator,
      sign,
    });
    this.preconditioner(residual, preconditioned);
    backend.dot(residual, preconditioned, scalars, INITIAL);
    const step = (count: number): void => {
      const k = count % KEPT;
      directions[k] ??= [0, 1, 2].map(() => this.arena.reals(this.size));
      const [direction, image, weighted] = directions[k];
      backend.clear(direction);
      backend.update(direction, direction, ratio(ONE, ONE, 1), preconditioned);
      this.operator(direction, image);
      for (let back = Math.min(count, KEPT - 1); back > 0; back--) {
        const j = (count - back) % KEPT;
        backend.dot(image, directions[j][2], scalars, PRODUCT);
        backend.update(direction, direction, ratio(PRODUCT, j, -1), directions[j][0]);
        backend.update(image, image, ratio(PRODUCT, j, -1), directions[j][1]);
      }
      this.preconditioner(image, weighted);
      backend.dot(image, weighted, scalars, k);
      backend.dot(residual, weighted, scalars, PRODUCT);
      backend.update(x, x, ratio(PRODUCT, k, 1), direction);
      backend.update(residual, residual, ratio(PRODUCT, k, -1), image);
      backend.update(preconditioned, preconditioned, ratio(PRODUCT, k, -1), weighted);
    };
    const look = async (): Promise<[number, number]> => {
      backend.dot(residual, preconditioned, scalars, FINAL);
      const [values] = await backend.read([scalars]);
      return [values[INITIAL], values[FINAL]];
    };
    return iterate(backend, { step, look }, limits);
  }
}
