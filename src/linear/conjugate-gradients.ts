// Preconditioned conjugate gradients with the scalars on the device. Each direction is made conjugate to the last
// explicitly (Notay's flexible form), which tolerates a preconditioner that rounding has made slightly unsymmetric.

import type { Arena, Backend, Ratio, Reals } from "../backend/backend.ts";
import { iterate, type Limits, type Progress } from "./krylov.ts";
import type { Operator } from "./multigrid.ts";

const [CURVATURE, COUPLING, SLOPE] = [0, 1, 2];

export class ConjugateGradients {
  private readonly preconditioned: Reals;
  private readonly direction: Reals;
  private readonly image: Reals;
  private readonly scalars: Reals;
  private readonly initial: Reals;

  constructor(
    private readonly backend: Backend,
    arena: Arena,
    size: number,
    private readonly operator: Operator,
    private readonly preconditioner: Operator,
  ) {
    this.preconditioned = arena.reals(size);
    this.direction = arena.reals(size);
    this.image = arena.reals(size);
    this.scalars = arena.reals(3);
    this.initial = arena.reals(1);
  }

  /** Adds to x. The residual is updated in place. */
  solve(residual: Reals, x: Reals, limits: Limits): Promise<Progress> {
    const { backend, preconditioned, direction, image, scalars } = this;
    const ratio = (numerator: number, sign: 1 | -1): Ratio => ({ scalars, numerator, denominator: CURVATURE, sign });
    this.preconditioner(residual, direction);
    backend.dot(direction, residual, scalars, SLOPE);
    backend.dot(direction, residual, this.initial, 0);

    const step = (): void => {
      this.operator(direction, image);
      backend.dot(direction, image, scalars, CURVATURE);
      backend.update(x, x, ratio(SLOPE, 1), direction);
      backend.update(residual, residual, ratio(SLOPE, -1), image);
      this.preconditioner(residual, preconditioned);
      backend.dot(preconditioned, image, scalars, COUPLING);
      backend.update(direction, preconditioned, ratio(COUPLING, -1), direction);
      backend.dot(direction, residual, scalars, SLOPE);
    };
    const look = async (): Promise<[number, number]> => {
      const [now, start] = await backend.read([scalars, this.initial]);
      return [start[0], now[SLOPE]];
    };
    return iterate(backend, { step, look }, limits);
  }
}
