// The explicit flux recovery of Cai, He and Zhang (2016): each edge splits its jump between its two cells at the least
// cost, with fields that pass no other edge. Inside a cell these are the least ones on an equilateral triangle, so a
// neighbour's cost is that of the cell's own fields in a mirrored metric, and each cell can find its shares alone.

import { type Backend, withArena } from "../backend/backend.ts";
import { fieldProduct, onEquilateral } from "../element/fields.ts";
import { modeCount } from "../element/modes.ts";
import { recoveryBasis } from "../element/raviart-thomas.ts";
import { makeTable, packedSize, packSymmetric, type Table } from "../element/table.ts";
import { addScaled, dot, dropRounding, largestMagnitude, orthonormalise, sequence } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import { pickRecords } from "../space/records.ts";
import { cellsOfDegree } from "./degrees.ts";
import type { Residual } from "./residual.ts";
import { chunkLength } from "./squares.ts";

/** Beyond the boundary, the metric is so large that the cell takes all of the jump. */
const WALL = 2 ** 40;

/** For each edge. The weights are the cell's metric, and then the mirrored one beyond each edge; a jump has `stride` moments. */
const tablesOf = memo(
  (degree: number, width: number, stride: number): Record<"matrix" | "load" | "toModes", Table>[] => {
    const basis = recoveryBasis(degree, width).map((field) => field.slice());
    const inner = basis.slice(3 * width);
    orthonormalise(inner, onEquilateral);
    return sequence(3, (edge) => {
      const fields = basis.slice(edge * width, (edge + 1) * width);
      for (const field of fields) {
        for (const other of inner) addScaled(field, -dot(onEquilateral(other), onEquilateral(field)), other);
        dropRounding(field);
      }
      const isBeyond = (term: number): boolean => Math.floor(term / 3) === edge + 1;
      return {
        matrix: makeTable(12, 1, packedSize(width), (term) =>
          term < 3 || isBeyond(term)
            ? packSymmetric(width, (i, j) => fieldProduct(term % 3, fields[i], fields[j]))
            : [],
        ),
        load: makeTable(12, 3 * stride, width, (term, input) => {
          const given = fields[input - edge * stride];
          return given && isBeyond(term)
            ? dropRounding(Float64Array.from(fields, (field) => fieldProduct(term % 3, field, given)))
            : [];
        }),
        toModes: makeTable(1, width, 2 * modeCount(degree), (_, n) => fields[n]),
      };
    });
  },
);

/** A metric is known by the squared lengths of the three edges, so mirroring it only permutes those. */
function writeMetrics({ mesh: { twins }, metrics }: Residual, cells: Int32Array, weights: Float64Array): void {
  const [theirs, lengths] = [new Float64Array(3), new Float64Array(3)];
  for (let i = 0, at = 0; i < cells.length; i++) {
    const first = 3 * cells[i];
    for (let k = 0; k < 3; k++) weights[at++] = metrics[first + k];
    for (let edge = 0; edge < 3; edge++) {
      const twin = twins[first + edge];
      if (twin < 0) {
        for (let k = 0; k < 3; k++) weights[at++] = WALL * metrics[first + k];
        continue;
      }
      const across = twin % 3;
      const from = twin - across;
      theirs[0] = metrics[from];
      theirs[1] = metrics[from] - 2 * metrics[from + 1] + metrics[from + 2];
      theirs[2] = metrics[from + 2];
      lengths[edge] = theirs[across];
      lengths[edge === 2 ? 0 : edge + 1] = theirs[across === 0 ? 2 : across - 1];
      lengths[edge === 0 ? 2 : edge - 1] = theirs[across === 2 ? 0 : across + 1];
      weights[at++] = lengths[0];
      weights[at++] = (lengths[0] + lengths[2] - lengths[1]) / 2;
      weights[at++] = lengths[2];
    }
  }
}

function addToCells(squares: Float64Array, cells: Int32Array, found: Float64Array, factor: number): void {
  for (let i = 0; i < cells.length; i++) squares[cells[i]] += factor * found[i];
}

/** On each cell the squared norm of the sum of its three edges' δ; or with `byEdges`, the sum of their squared norms. */
export async function splitJumps(
  backend: Backend,
  residual: Residual,
  isBdm: boolean,
  byEdges: boolean,
): Promise<Float64Array> {
  const [squares, stride] = [new Float64Array(residual.mesh.cellCount), residual.degree + 1];
  const metricScale = backend.scaleFor(() => residual.metricSize);
  for (const degree of residual.degrees.present) {
    const tables = tablesOf(degree, degree + Number(isBdm), stride);
    const { inputs: width, outputs: size } = tables[0].toModes;
    const most = Math.min(squares.length, chunkLength(backend, Math.max(12, size, 3 * stride)));
    const scratch = new Float64Array(12 * most);
    for (const cells of cellsOfDegree(residual.degrees, degree, most)) {
      const [count, given] = [cells.length, pickRecords(residual.jumps, 3 * stride, cells)];
      const scale = backend.scaleFor(() => largestMagnitude(given));
      writeMetrics(residual, cells, scratch);
      const found = await withArena(backend, (arena) => {
        const [weights, jumps] = [
          arena.upload(scratch.subarray(0, 12 * count), 12, metricScale),
          arena.upload(given, 3 * stride, scale),
        ];
        const metrics = arena.upload(pickRecords(residual.metrics, 3, cells), 3, metricScale);
        const [matrices, shares, fields] = [packedSize(width), width, size].map((own) => arena.reals(count, own));
        const norms = tables.flatMap(({ matrix, load, toModes }, edge) => {
          backend.contract(matrix, weights, null, matrices);
          backend.contract(load, weights, jumps, shares);
          backend.eliminate(matrices, width, 0);
          backend.reduce(matrices, width, 0, shares);
          backend.expand(matrices, width, 0, shares);
          backend.contract(toModes, null, shares, fields, edge > 0 && !byEdges);
          if (edge < 2 && !byEdges) return [];
          const own = arena.reals(count);
          backend.cellNorms(metrics, fields, own);
          return [own];
        });
        return backend.read(norms);
      });
      for (const own of found) addToCells(squares, cells, own, 1 / scale / scale / metricScale);
    }
  }
  return squares;
}
