// The matrices of the tiles with convection: the symmetric method's own, plus (b·∇u, v), plus for streamline diffusion
// (b·∇u + c u - div A∇u, δ b·∇v) with the tile's mean b in the test function.

import { projectOnCells } from "../../data/projection.ts";
import { SHAPES } from "../../element/shapes.ts";
import type { Table } from "../../element/table.ts";
import { makeTable, packedIndex } from "../../element/table.ts";
import { combine, dot, dropRounding, sequence } from "../../element/vectors.ts";
import type { RecordBatch } from "../../linear/records.ts";
import type { TileBatch } from "../../linear/skeleton-system.ts";
import { memo } from "../../memo.ts";
import { startVertex } from "../../mesh/sides.ts";
import { TRIANGLE } from "../../mesh/tiling.ts";
import type { TileModes } from "../../space/tiles.ts";
import { tileMoments } from "../../space/tiles.ts";
import { batchLimit } from "../diffusion/discretise.ts";
import type { FormName } from "../diffusion/tiled/forms.ts";
import { formOf } from "../diffusion/tiled/forms.ts";
import type { TileSetting } from "../diffusion/tiled/setting.ts";
import { flowOf } from "./flow.ts";

/** The symmetric table, unpacked; then the terms for each axis and mode of b; then those times each axis of δ b. */
function convectedTable(
  { shape: shapeNumber, degree, table }: TileBatch,
  name: FormName,
  velocityModes: number,
  reactionModes: number,
  isStabilised: boolean,
): Table {
  const shape = SHAPES[shapeNumber];
  const functions = formOf(name, shapeNumber, degree).functions.map(({ inside }) => inside);
  const size = functions.length;
  const rule = shape.rule(Math.floor((3 * degree) / 2) + 1);
  const modes = sequence(rule.count, (k) => shape.modesAt(degree, rule.x[k], rule.y[k]));
  const slopes = [0, 1].map((axis) => functions.map((own) => shape.derivative(own, axis)));
  /** Each function times a mode, cut to the degree. */
  const times = (list: Float64Array[], mode: number): Float64Array[] =>
    mode === 0
      ? list
      : list.map((own) =>
          combine(
            modes,
            rule.weights.map((weight, k) => weight * modes[k][mode] * dot(own, modes[k])),
          ),
        );
  const carried = slopes.flatMap((list) => sequence(velocityModes, (mode) => times(list, mode)));
  const second = (first: number, then: number): Float64Array[] =>
    slopes[first].map((own) =>
      shape.derivative(own, then).map((value) => -shape.area * value * (first === then ? 1 : 2)),
    );
  const residuals = isStabilised
    ? [
        ...carried,
        ...sequence(reactionModes, (mode) => times(functions, mode)),
        second(0, 0),
        second(0, 1),
        second(1, 1),
      ]
    : [];
  const square = (entry: (i: number, j: number) => number): Float64Array =>
    Float64Array.from({ length: size * size }, (_, at) => entry(Math.floor(at / size), at % size));
  const products =
    (tests: Float64Array[]) =>
    (trials: Float64Array[]): Float64Array =>
      dropRounding(square((i, j) => dot(tests[i], trials[j])));
  const rows = [
    ...sequence(table.terms, (term) => square((i, j) => table.values[term * table.outputs + packedIndex(i, j)])),
    ...carried.map(products(functions)),
    ...slopes.flatMap((tests) => residuals.map(products(tests))),
  ];
  return makeTable(rows.length, 1, size * size, (term) => rows[term]);
}

const tables = new WeakMap<Table, (velocityModes: number, reactionModes: number, isStabilised: boolean) => Table>();

/** The moments of the velocity in each tile's reference coordinates, for each axis. */
function referenceVelocities({ model, mesh, degrees, coefficients, space }: TileSetting): {
  moments: TileModes[];
  isConstant: boolean;
} {
  const { tiling, sides } = space;
  const highest = degrees.reduce((most, own) => Math.max(most, own));
  const projections = [0, 1].map((axis) =>
    projectOnCells(mesh, (cell) => flowOf(model, mesh, cell).velocity[axis], highest, { degrees, quick: true }),
  );
  const isConstant = projections.every(({ width }) => width === 1);
  const moments = projections.map((own) =>
    tileMoments(tiling, isConstant ? space.degrees.map(() => 0) : space.degrees, coefficients.areas, own),
  );
  const [{ values: xs, stride }, { values: ys }] = moments;
  const { points } = mesh;
  for (let tile = 0; tile < tiling.count; tile++) {
    const [origin, first, last] = [0, 1, 2 + tiling.shapes[tile]].map(
      (side) => 2 * startVertex(mesh, sides, 4 * tile + side),
    );
    const [ax, ay, bx, by] = [
      points[first] - points[origin],
      points[first + 1] - points[origin + 1],
      points[last] - points[origin],
      points[last + 1] - points[origin + 1],
    ];
    const determinant = ax * by - ay * bx;
    for (let at = tile * stride; at < (tile + 1) * stride; at++) {
      const x = xs[at];
      xs[at] = (by * x - bx * ys[at]) / determinant;
      ys[at] = (ax * ys[at] - ay * x) / determinant;
    }
  }
  return { moments, isConstant };
}

/**
 * δ = h / (2 |b|) × max(0, 1 - 1 / (2 Pe)) with Pe = |b| h / (2 A), as Eigel and Samrowski have it. Here h is the tile's
 * length along the stream over the degree, and δ stays under 1 / c and under what the second derivatives allow.
 */
function streamlineWeight(
  { space: { tiling, degrees }, metrics, areas, reaction }: TileSetting,
  tile: number,
  x: number,
  y: number,
): number {
  const degree = degrees[tile];
  const crossing =
    1 / (degree * Math.max(Math.abs(x), Math.abs(y), tiling.shapes[tile] === TRIANGLE ? Math.abs(x + y) : 0));
  if (crossing === Infinity) return 0;
  const [xx, xy, yy] = [metrics[3 * tile], metrics[3 * tile + 1], metrics[3 * tile + 2]];
  // b·A⁻¹b, whose inverse is the time at which convection overtakes diffusion.
  const rate =
    ((areas[tile] / SHAPES[tiling.shapes[tile]].area) * (yy * x * x - 2 * xy * x * y + xx * y * y)) /
    (xx * yy - xy * xy);
  return Math.min(
    Math.max(0, crossing - 1 / rate) / 2,
    areas[tile] / ((xx + yy) * (degree * degree - 1) ** 2),
    reaction ? areas[tile] / Math.abs(reaction.values[tile * reaction.stride]) : Infinity,
  );
}

/** With the load that streamline diffusion adds to each slot. */
export function convectedTiles(
  setting: TileSetting,
  name: FormName,
  batches: readonly TileBatch[],
  isStabilised: boolean,
): { batches: RecordBatch[]; loads: Float64Array } {
  const { reaction, metrics, areas, source } = setting;
  const { moments, isConstant } = referenceVelocities(setting);
  const loads = new Float64Array(batches.reduce((count, { members, size }) => count + members.length * size, 0));
  let slot = 0;
  const convected = batches.flatMap((batch): RecordBatch[] => {
    const { shape, degree, members, size } = batch;
    const modes = SHAPES[shape].size(degree);
    const [velocityModes, reactionModes] = [isConstant ? 1 : modes, Math.min(reaction?.stride ?? 0, modes)];
    const tableOf =
      tables.get(batch.table) ??
      memo((own: number, sinks: number, stabilised: boolean) => convectedTable(batch, name, own, sinks, stabilised));
    tables.set(batch.table, tableOf);
    const table = tableOf(velocityModes, reactionModes, isStabilised);
    const slopes = [0, 1].map((axis) =>
      formOf(name, shape, degree).functions.map(({ inside }) => SHAPES[shape].derivative(inside, axis)),
    );
    const weights = new Float64Array(members.length * table.terms);
    for (let i = 0, at = 0; i < members.length; i++, slot += size) {
      const tile = members[i];
      const append = (values: Float64Array, first: number, count: number, factor: number): void => {
        for (let k = first; k < first + count; k++) weights[at++] = factor * values[k];
      };
      append(batch.weights, i * batch.table.terms, batch.table.terms, 1);
      for (const { values, stride } of moments) append(values, tile * stride, velocityModes, 1);
      if (!isStabilised) continue;
      const mean = moments.map(({ values, stride }) => values[tile * stride] / areas[tile]);
      const weight = streamlineWeight(setting, tile, mean[0], mean[1]);
      for (let axis = 0; axis < 2; axis++) {
        const stream = weight * mean[axis];
        for (const { values, stride } of moments) append(values, tile * stride, velocityModes, stream);
        if (reaction) append(reaction.values, tile * reaction.stride, reactionModes, stream);
        append(metrics, 3 * tile, 3, stream);
        for (let j = 0; stream !== 0 && j < size; j++)
          for (let k = 0; k < modes; k++)
            loads[slot + j] += stream * slopes[axis][j][k] * source.values[tile * source.stride + k];
      }
    }
    return splitRecords({ table, weights });
  });
  return { batches: convected, loads };
}

/** In batches whose matrices fit a buffer. */
export function splitRecords({ table, weights }: RecordBatch): RecordBatch[] {
  const most = table.terms * batchLimit(Math.max(table.outputs, table.terms));
  return sequence(Math.ceil(weights.length / most), (k) => ({
    table,
    weights: weights.subarray(k * most, (k + 1) * most),
  }));
}
