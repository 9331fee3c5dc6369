// MINRES (Paige and Saunders, 1975) for a symmetric matrix and a positive definite preconditioner, with the scalars on
// the device. The directions are kept times their pivots, which spares scaling them.

import { type Arena, type Backend, type Ratio, type Reals, ROTATION } from "../backend/backend.ts";
import { sequence, unitVector } from "../element/vectors.ts";
import { iterate, type Limits, type Progress } from "./krylov.ts";
import type { Operator } from "./multigrid.ts";

type Scalar = keyof typeof ROTATION;

export class Minres {
  private readonly vectors: readonly Reals[];

  constructor(
    private readonly backend: Backend,
    private readonly arena: Arena,
    size: number,
    private readonly operator: Operator,
    private readonly preconditioner: Operator,
  ) {
    this.vectors = sequence(7, () => arena.reals(size));
  }

  /** Adds to x. The residual is used up. */
  solve(residual: Reals, x: Reals, limits: Limits): Promise<Progress> {
    const { backend } = this;
    const scalars = this.arena.upload(unitVector(Object.keys(ROTATION).length, ROTATION.one));
    const ratio = (sign: 1 | -1, numerator: Scalar, denominator: Scalar = "one"): Ratio => ({
      scalars,
      numerator: ROTATION[numerator],
      denominator: ROTATION[denominator],
      sign,
    });
    for (const vector of this.vectors) backend.clear(vector);
    const [zero, image] = this.vectors;
    let [lanczos, lastLanczos, preconditioned, following, direction, lastDirection] = [
      residual,
      ...this.vectors.slice(2),
    ];
    const advance = (): void => {
      this.preconditioner(lanczos, following);
      backend.dot(following, lanczos, scalars, ROTATION.square);
      backend.rotate(scalars);
    };
    advance();

    const step = (): void => {
      [preconditioned, following] = [following, preconditioned];
      backend.update(preconditioned, zero, ratio(1, "one", "norm"), preconditioned);
      this.operator(preconditioned, image);
      backend.dot(preconditioned, image, scalars, ROTATION.diagonal);
      backend.update(lastLanczos, image, ratio(-1, "norm", "lastNorm"), lastLanczos);
      backend.update(lastLanczos, lastLanczos, ratio(-1, "diagonal", "norm"), lanczos);
      [lanczos, lastLanczos] = [lastLanczos, lanczos];
      advance();
      backend.update(lastDirection, preconditioned, ratio(-1, "far"), lastDirection);
      backend.update(lastDirection, lastDirection, ratio(-1, "near"), direction);
      [direction, lastDirection] = [lastDirection, direction];
      backend.update(x, x, ratio(1, "step"), direction);
    };
    const look = async (): Promise<[number, number]> => {
      const [now] = await backend.read([scalars]);
      return [now[ROTATION.first] ** 2, now[ROTATION.residual] ** 2];
    };
    return iterate(backend, { step, look }, limits);
  }
}
