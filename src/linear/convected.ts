// Solves a system with convection by GMRES. The preconditioner corrects on the continuous functions of degree 1, which
// serves where diffusion rules, and then applies incomplete factors of the whole matrix, which serve where it does not.

import type { Arena, Backend, Reals } from "../backend/backend.ts";
import { withArena } from "../backend/backend.ts";
import { dot, largestMagnitude, sum } from "../element/vectors.ts";
import { dissectionOrder } from "./dissection.ts";
import { Gmres } from "./gmres.ts";
import { incompleteFactors, rowSizes, substitution } from "./incomplete.ts";
import type { Corrector, Limits, Progress } from "./krylov.ts";
import { adder } from "./krylov.ts";
import type { Operator } from "./multigrid.ts";
import type { RecordMatrix } from "./records.ts";
import { assembleRecords, recordOperator } from "./records.ts";
import type { SparseMatrix } from "./sparse.ts";
import { plain, renumberColumns, scaleColumns, transpose } from "./sparse.ts";
import type { ConvectedMatrix } from "./upwind-multigrid.ts";
import { upwindMultigrid } from "./upwind-multigrid.ts";

/**
 * The first threshold for fill, with the unknowns in downwind order. Round closed streamlines no order is downwind, and
 * the iteration is slow. The threshold then falls a hundredfold each time, in an order that keeps the fill low.
 */
const FIRST_THRESHOLD = 0.01;
const LEAST_THRESHOLD = 2e-8;
/** Slow means less than a digit in this many iterations. */
const ITERATIONS_A_DIGIT = 5;
const TRIAL_ITERATIONS = 16;
/** Downwind factors with more entries than this, over the matrix's, are blowing up. */
const MOST_FILL = 5;
const KEPT_DIRECTIONS = 20;

export interface ConvectedProblem extends RecordMatrix {
  /** The free unknowns, from upstream to downstream. */
  readonly order: Int32Array;
  /** The operator at degree 1; and for each copy of that space among the unknowns, the transpose of the map from it. */
  coarse(): ConvectedMatrix & { readonly restrictions: readonly SparseMatrix[] };
}

/** Its progress is in the norm of the residual over the root of the diagonal. */
export class ConvectedSystem implements Corrector {
  private readonly order: Int32Array;
  /** Powers of two, which bring the diagonal near one and round nothing. */
  private readonly factors: Float64Array;
  private readonly matrix: SparseMatrix;
  private readonly precondition: Operator;
  private readonly krylov: Gmres;
  private readonly smootherArena: Arena;
  private threshold = FIRST_THRESHOLD;
  private smooth: (x: Reals) => void;

  constructor(
    private readonly backend: Backend,
    arena: Arena,
    problem: ConvectedProblem,
  ) {
    const { order, batches } = problem;
    const { length } = order;
    const places = new Int32Array(problem.toSlots.columnCount).fill(-1);
    for (let k = 0; k < length; k++) places[order[k]] = k;
    const toSlots = renumberColumns(problem.toSlots, places, length);
    const matrix = assembleRecords({ toSlots, batches });
    const factors = rowSizes(matrix).map((size) => 2 ** -Math.round(Math.log2(size)));
    scaleColumns(matrix, factors);
    for (let row = 0; row < length; row++)
      for (let at = matrix.starts[row]; at < matrix.starts[row + 1]; at++) matrix.values[at] *= factors[row];
    [this.order, this.factors, this.matrix] = [order, factors, matrix];

    const typical = 2 ** Math.round(sum(factors.map(Math.log2)) / Math.max(1, length));
    const relative = factors.map((factor) => factor / typical);
    const apply = recordOperator(backend, arena, { toSlots: scaleColumns(toSlots, relative), batches }, typical ** 2);
    const coarse = problem.coarse();
    const cycle = upwindMultigrid(backend, arena, coarse, typical ** 2);
    const transfers = coarse.restrictions.map((own) => {
      const down = scaleColumns(
        renumberColumns(own, places, length),
        relative.map((factor) => 1 / factor),
      );
      return [down, transpose(down)].map((each) => arena.sparse(plain(each)));
    });
    const [coarseB, coarseX] = [0, 1].map(() => arena.reals(coarse.diffusion.rowCount));
    const [rest, solved, add] = [arena.reals(length), arena.reals(length), adder(backend, arena)];
    this.smootherArena = arena.nested();
    this.smooth = this.factorise();
    this.precondition = (residual: Reals, out: Reals): void => {
      backend.clear(out);
      for (const [down, up] of coarseB.count > 0 ? transfers : []) {
        backend.multiply(down, residual, coarseB);
        cycle(coarseB, coarseX);
        backend.multiply(up, coarseX, out, out);
      }
      apply(out, rest);
      add(rest, residual, -1);
      this.smooth(rest);
      add(out, rest, -1);
    };
    const preconditioned = (x: Reals, y: Reals): void => {
      this.precondition(x, solved);
      apply(solved, y);
    };
    this.krylov = new Gmres(backend, arena, length, preconditioned, null, KEPT_DIRECTIONS);
  }

  async solve(residual: Float64Array, limits: Limits): Promise<Progress & { correction: Float64Array }> {
    const { backend, order, factors } = this;
    const correction = new Float64Array(residual.length);
    const scaled = factors.map((factor, k) => factor * residual[order[k]]);
    const initial = Math.sqrt(dot(scaled, scaled));
    const target = limits.goal(initial);
    if (!(initial > target)) return { correction, iterations: 0, initial, final: initial };
    const scale = backend.scaleFor(() => largestMagnitude(scaled));
    return withArena(backend, async (arena) => {
      const [left, x, add] = [arena.upload(scaled, 1, scale), arena.reals(order.length), adder(backend, arena)];
      const [combination, change] = [arena.reals(order.length), arena.reals(order.length)];
      let [iterations, final] = [0, initial];
      for (let isSlow = true; isSlow; ) {
        const canTighten = this.threshold > LEAST_THRESHOLD;
        const tooSlow = (count: number, reduction: number): boolean =>
          canTighten && count >= TRIAL_ITERATIONS && reduction > 0.1 ** (count / ITERATIONS_A_DIGIT);
        backend.clear(combination);
        const progress = await this.krylov.solve(left, combination, {
          ...limits,
          goal: () => scale * target,
          maxIterations: limits.maxIterations - iterations,
          givesUp: tooSlow,
        });
        this.precondition(combination, change);
        add(x, change);
        [iterations, final] = [iterations + progress.iterations, progress.final / scale];
        isSlow =
          final > target &&
          iterations < limits.maxIterations &&
          tooSlow(progress.iterations, progress.final / progress.initial);
        if (isSlow) this.smooth = this.tighten();
      }
      const [solved] = await backend.read([x], 1 / scale);
      for (let k = 0; k < order.length; k++) correction[order[k]] = factors[k] * solved[k];
      return { correction, iterations, initial, final };
    });
  }

  private factorise(): (x: Reals) => void {
    const { backend, matrix, smootherArena, order, threshold } = this;
    smootherArena.release();
    const isFirst = threshold === FIRST_THRESHOLD;
    const factors = isFirst
      ? incompleteFactors(
          matrix,
          order.map((_, k) => k),
          threshold,
          (MOST_FILL * matrix.values.length) / order.length,
        )
      : incompleteFactors(matrix, dissectionOrder(matrix), threshold);
    return factors ? substitution(backend, smootherArena, factors) : this.tighten();
  }

  private tighten(): (x: Reals) => void {
    this.threshold /= 100;
    return this.factorise();
  }
}
