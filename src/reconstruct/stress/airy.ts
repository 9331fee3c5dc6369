// Makes a stress smaller without changing its divergence, its jumps, or its tractions where the boundary is closed: by the
// stress of an Airy function, which has a continuous gradient. Each function of the basis lives on one vertex patch, and the
// backend takes a few steps of conjugate gradients on all patches at once. Whatever comes back, the balance holds.

import { type Backend, withArena } from "../../backend/backend.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import { addScaled, dot } from "../../element/vectors.ts";
import { type CellMatrix, embed, residualOf } from "../../linear/cell-matrix.ts";
import { CellSystem } from "../../linear/cell-system.ts";
import { Stages } from "../../linear/krylov.ts";
import { embeddedDiagonal, localMap } from "../../linear/local-map.ts";
import { NO_LEVELS, OuterIteration } from "../../linear/outer.ts";
import { type RowBuilder, scaleColumns } from "../../linear/sparse.ts";
import { outwardSign, partsOnSide } from "../../mesh/complex.ts";
import { framesOf, plainDiameters } from "../../mesh/frames.ts";
import { applyTable, inRuns, metricTraces, pick, recordProducts, scaleRecords, weigh } from "../../space/records.ts";
import { cross, Restraints } from "../../space/restraints.ts";
import { AXES, cellOfSide, sideVector } from "./bodies.ts";
import type { Structure } from "./structure.ts";
import { liftingTable, tractionCount, variationTables } from "./tables.ts";

/** The reduction of the residual. What is left after that is smooth, and holds little energy. */
const REDUCTION = 0.01;
const MOST_ITERATIONS = 100;
/** Cells longer than this many heights start further from the least stress, and converge more slowly. */
const [PLAIN_ASPECT, MOST_STRETCH] = [3, 300];
const REACH = 1e-4;

/**
 * The unknowns are the value s and the gradient g at each vertex, and on each edge the modes of g' across it from the first
 * on, and along it from the second on. The traction of the stress is g' turned clockwise.
 */
class AiryUnknowns {
  readonly count: number;
  private readonly isHeld: Uint8Array;
  private readonly gradients: Restraints;
  private readonly edges: number;

  constructor(
    private readonly structure: Structure,
    private readonly degree: number,
    private readonly first: number,
  ) {
    const { complex, openings } = structure;
    this.edges = first + 3 * complex.counts[0];
    this.count = this.edges + (2 * degree - 1) * complex.counts[1];
    [this.isHeld, this.gradients] = [new Uint8Array(this.count), new Restraints(complex.counts[0])];
    for (const [side, { count, direction, slack }] of openings) {
      if (count === 2) continue;
      // The gradient must vanish along the open direction.
      const [vector, edge] = [
        sideVector(framesOf(complex), side),
        this.edges + (2 * degree - 1) * complex.parts[1][side],
      ];
      const [isAcross, isAlong] = [dot, cross].map(
        (own) => count === 1 && Math.abs(own(vector, direction)) <= (slack + 1e-15) * Math.hypot(...vector),
      );
      if (!isAlong) this.isHeld.fill(1, edge, edge + degree);
      if (!isAcross) this.isHeld.fill(1, edge + degree, edge + 2 * degree - 1);
      for (const vertex of partsOnSide(complex, side, 0)) {
        if (!isAcross) this.isHeld[first + 3 * vertex] = 1;
        for (const own of isAcross || isAlong ? [direction] : AXES) this.gradients.fix(vertex, own, slack);
      }
    }
    this.gradients.isFixed.forEach((isFixed, at) => {
      this.isHeld[first + 3 * (at >> 1) + 1 + (at & 1)] = isFixed;
    });
  }

  /** The rows of the reference tractions of a side, times a factor. */
  writeSide(rows: RowBuilder, side: number, scale: number): void {
    const {
      structure: { complex },
      degree,
      first,
      gradients,
      isHeld,
    } = this;
    const [frames, cell] = [framesOf(complex), cellOfSide(side)];
    const [[dx, dy], ends] = [
      sideVector(frames, side),
      partsOf(2, 1)[side % 3].map((own) => complex.parts[0][3 * cell + own]),
    ];
    const [length, edge] = [Math.hypot(dx, dy), this.edges + (2 * degree - 1) * complex.parts[1][side]];
    const factor = scale * Math.abs(frames.determinants[cell]) * outwardSign(complex, side);
    const add = (column: number, value: number): void => {
      if (value !== 0 && !isHeld[column]) rows.add(column, value);
    };
    const addGradient = (vertex: number, x: number, y: number): void => {
      for (let axis = 0; axis < 2; axis++) add(first + 3 * vertex + 1 + axis, gradients.inFrame(vertex, axis, x, y));
    };
    for (let axis = 0; axis < 2; axis++) {
      const [x, y] = [
        -factor * frames.inverses[4 * cell + 2 * axis + 1],
        factor * frames.inverses[4 * cell + 2 * axis],
      ];
      const [along, across] = [(x * dx + y * dy) / length, (x * dy - y * dx) / length];
      addGradient(ends[0], -x, -y);
      addGradient(ends[1], x, y);
      rows.endRow();
      // The mean of g along the edge is the rise of s, which settles mode 1.
      const share = (Math.sqrt(3) * along) / length;
      for (let end = 0; end < 2; end++) {
        addGradient(ends[end], share * dx, share * dy);
        add(first + 3 * ends[end], (2 - 4 * end) * share);
      }
      for (let mode = 1; mode <= degree; mode++) {
        add(edge + mode - 1, across);
        if (mode > 1) add(edge + degree + mode - 2, along);
        rows.endRow();
      }
    }
  }
}

/** Gives, for a run of cells, the modes of a small stress with these data. `metrics` measure it. */
export async function leastStress(
  backend: Backend,
  structure: Structure,
  degree: number,
  data: Float64Array,
  metrics: Float64Array,
  pause: () => Promise<void>,
): Promise<(run: Int32Array) => Float64Array> {
  const [{ cellCount }, { values, moments, gram }, keep] = [
    structure.complex,
    variationTables(degree),
    tractionCount(degree),
  ];
  const [size, scales] = [values.inputs, metricTraces(metrics, 3).map(Math.sqrt)];
  const unknowns = new AiryUnknowns(structure, degree, cellCount * (size - keep));
  const { codes, ...map } = localMap({ cellCount, size, keep, unknowns: unknowns.count }, (rows) => {
    for (let side = 0; side < 3 * cellCount; side++) unknowns.writeSide(rows, side, scales[cellOfSide(side)]);
  });
  const weights = scaleRecords(metrics.slice(), cellCount, (cell) => scales[cell] ** -2);
  const matrix: CellMatrix = { ...map, batches: [{ table: gram, weights, codes, size, keep, differences: 0 }] };

  // A unit diagonal keeps cells of any size within 32 bits.
  const [{ forth, back }, diagonal] = [map.embedding, embeddedDiagonal(matrix)];
  const factors = diagonal.map((own) => (own > 0 ? 1 / Math.sqrt(own) : 1));
  scaleColumns(forth, factors);
  for (let row = 0; row < back.rowCount; row++)
    for (let at = back.starts[row]; at < back.starts[row + 1]; at++) back.values[at] *= factors[row];

  const particular = (run: Int32Array): Float64Array => applyTable(liftingTable(degree), pick(data, cellCount, run));
  const [works, frames] = [new Float64Array(map.length), framesOf(structure.complex)];
  let [square, stretched] = [0, 0];
  inRuns(cellCount, (run) => {
    const stresses = particular(run);
    const weighted = weigh(pick(metrics, cellCount, run), 3, stresses);
    const own = applyTable(moments, weighted);
    for (let k = 0, at = run[0] * size; k < own.length; k++, at++)
      works[codes[at] >> 1] = -own[k] / scales[Math.floor(at / size)];
    recordProducts(stresses, weighted, run.length).forEach((energy, item) => {
      square += energy;
      stretched += (energy * plainDiameters(frames)[run[item]] ** 2) / (2 * frames.volumes[run[item]]);
    });
  });
  const stretch = Math.min(MOST_STRETCH, Math.max(1, stretched / square / PLAIN_ASPECT || 1));
  const accuracy = {
    relative: REDUCTION / stretch ** 2,
    reach: REACH,
    maxIterations: Math.ceil(MOST_ITERATIONS * stretch),
  };
  const outer = new OuterIteration(new Float64Array(unknowns.count), (x) => residualOf(matrix, works, x), NO_LEVELS);
  await withArena(backend, (arena) => {
    const system = new CellSystem(backend, arena, matrix, {
      isSmoothed: new Uint8Array(0),
      diagonal: diagonal.map(Math.sign),
      magnitude: 1,
    });
    return outer.correct(system, new Stages(backend, accuracy), accuracy.maxIterations, pause);
  });
  const slots = embed(matrix, outer.x);
  return (run: Int32Array): Float64Array => {
    const records = new Float64Array(run.length * size);
    for (let k = 0, at = run[0] * size; k < records.length; k++, at++)
      records[k] = slots[codes[at] >> 1] / scales[Math.floor(at / size)];
    return addScaled(particular(run), 1, applyTable(values, records));
  };
}
