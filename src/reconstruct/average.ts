// Averages a broken vector field at the nodes, by area (Zienkiewicz and Zhu, 1987), and measures the change.
//
// With y = √|K| × a cell's value at a node, and s = √(|K| / the area round the node), the change is s Σ s y - y. For 32
// bits the host first takes one cell's value off all those at a node, so that rounding is relative to the change.

import { type Backend, type MapData, withArena } from "../backend/backend.ts";
import { modeCount } from "../element/modes.ts";
import { makeTable, type Table } from "../element/table.ts";
import { addScaled, largestMagnitude, unitVector } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { joinNormals } from "./interfaces.ts";
import { type Nodes, nodalFunctions } from "./nodes.ts";
import { chunkLength } from "./squares.ts";

export interface NodalField {
  readonly mesh: Mesh;
  readonly areas: Float64Array;
  readonly nodes: Nodes;
  /** For each cell, the two parts of y at each of its nodes. Averaging uses them up. */
  readonly values: Float64Array;
  /** For each region label, the tensor that measures the field: xx, xy and yy. */
  readonly tensors: Float64Array;
  /** Half of each cut edge across which the normal part is to be continuous. */
  readonly joined: readonly number[];
}

export interface Averaged {
  /** For each cell, ∫ change · tensor change. */
  readonly squares: Float64Array;
  /** If asked for: for each cell, √|K| × the modes of the change, x and then y. */
  readonly changes: Float64Array | null;
}

/** The nodes of an edge share an s, which follows the three of the corners. */
const tablesOf = memo((degree: number): Record<"weigh" | "fromSums" | "fromOwn", Table> => {
  const [terms, width, size] = [degree > 1 ? 6 : 3, 6 * degree, modeCount(degree)];
  const termOf = (at: number): number => (at < 6 ? at >> 1 : 3 + Math.floor(((at >> 1) - 3) / (degree - 1)));
  const modesOf = (at: number): number[] => [...Array((at % 2) * size).fill(0), ...nodalFunctions(degree)[at >> 1]];
  return {
    weigh: makeTable(terms, width, width, (term, at) => (termOf(at) === term ? unitVector(width, at) : [])),
    fromSums: makeTable(terms, width, 2 * size, (term, at) => (termOf(at) === term ? modesOf(at) : [])),
    fromOwn: makeTable(1, width, 2 * size, (_, at) => modesOf(at).map((mode) => -mode)),
  };
});

function areasRound({ areas, nodes: { degree, count, ofCells } }: NodalField): Float64Array {
  const totals = new Float64Array(count);
  for (let cell = 0, at = 0; cell < areas.length; cell++)
    for (const end = at + 3 * degree; at < end; at++) totals[ofCells[at]] += areas[cell];
  return totals;
}

function sharesOf({ areas, nodes: { degree, ofCells } }: NodalField, totals: Float64Array): Float64Array {
  const terms = degree > 1 ? 6 : 3;
  const shares = new Float64Array(terms * areas.length);
  for (let cell = 0, at = 0, first = 0; cell < areas.length; cell++, first += 3 * degree)
    for (let term = 0, node = first; term < terms; node += term < 3 ? 1 : degree - 1, term++)
      shares[at++] = Math.sqrt(areas[cell] / totals[ofCells[node]]);
  return shares;
}

/** What joining the normal parts adds to each node's Σ s y. */
function interfaceSums({ mesh, areas, nodes, values, joined }: NodalField, totals: Float64Array): Float64Array {
  const [sums, { ofCells, degree }] = [new Float64Array(2 * nodes.count), nodes];
  if (joined.length === 0) return sums;
  for (let cell = 0, at = 0; cell < areas.length; cell++) {
    for (const end = at + 3 * degree; at < end; at++) {
      const share = Math.sqrt(areas[cell] / totals[ofCells[at]]);
      sums[2 * ofCells[at]] += share * values[2 * at];
      sums[2 * ofCells[at] + 1] += share * values[2 * at + 1];
    }
  }
  return joinNormals(mesh, nodes, joined, totals.map(Math.sqrt), sums);
}

function removeLevels({ areas, nodes: { degree, count, ofCells }, values }: NodalField): void {
  const levels = new Float64Array(2 * count).fill(Number.NaN);
  for (let cell = 0, at = 0; cell < areas.length; cell++) {
    const root = Math.sqrt(areas[cell]);
    for (const end = at + 6 * degree; at < end; at++) {
      const entry = 2 * ofCells[at >> 1] + (at & 1);
      if (Number.isNaN(levels[entry])) levels[entry] = values[at] / root;
      values[at] -= root * levels[entry];
    }
  }
}

function nodeMap({ degree, count: nodeCount, ofCells }: Nodes, first: number, count: number): MapData {
  const stride = 6 * degree;
  const codes = new Int32Array(count * stride);
  for (let at = 0, from = 3 * degree * first; at < codes.length; from++) {
    codes[at++] = 4 * ofCells[from];
    codes[at++] = 4 * ofCells[from] + 2;
  }
  return {
    count,
    slots: Int32Array.from({ length: stride }, (_, k) => k),
    codes,
    stride,
    length: 2 * nodeCount,
    differences: 0,
  };
}

function writeTensors(
  {
    mesh: {
      regions: { labels },
    },
    tensors,
  }: NodalField,
  first: number,
  out: Float64Array,
): Float64Array {
  for (let at = 0, cell = first; at < out.length; cell++) {
    const from = 3 * labels[cell];
    for (let k = 0; k < 3; k++) out[at++] = tensors[from + k];
  }
  return out;
}

export function averageAtNodes(backend: Backend, field: NodalField, keepsChanges: boolean): Promise<Averaged> {
  const { areas, values, nodes } = field;
  const { weigh, fromSums, fromOwn } = tablesOf(nodes.degree);
  const [{ terms, inputs: width, outputs: size }, totals] = [fromSums, areasRound(field)];
  const [shares, start] = [sharesOf(field, totals), interfaceSums(field, totals)];
  if (backend.precision === 32) removeLevels(field);
  const step = Math.min(areas.length, chunkLength(backend, Math.max(width, size)));
  const scale = backend.scaleFor(() => Math.max(largestMagnitude(values), largestMagnitude(start)));
  const tensorScale = backend.scaleFor(() => largestMagnitude(field.tensors));
  return withArena(backend, async (arena) => {
    const [sums, tensors] = [arena.upload(start, 1, scale), new Float64Array(3 * step)];
    const parts = [];
    for (let first = 0; first < areas.length; first += step) {
      const count = Math.min(step, areas.length - first);
      const [map, temporary] = [arena.cellMap(nodeMap(nodes, first, count)), backend.arena()];
      const weights = arena.upload(shares.subarray(first * terms, (first + count) * terms), terms);
      const own = arena.upload(values.subarray(first * width, (first + count) * width), width, scale);
      const weighed = temporary.reals(count, width);
      backend.contract(weigh, weights, own, weighed);
      backend.scatter(map, weighed, sums);
      temporary.release();
      parts.push({ first, count, map, weights, own });
    }
    const squares = new Float64Array(areas.length);
    const changes = keepsChanges ? new Float64Array(areas.length * size) : null;
    for (const { first, count, map, weights, own } of parts) {
      await withArena(backend, async (temporary) => {
        const [means, modes, norms] = [width, size, 1].map((length) => temporary.reals(count, length));
        backend.gather(map, sums, means);
        backend.contract(fromSums, weights, means, modes);
        backend.contract(fromOwn, null, own, modes, true);
        backend.cellNorms(
          temporary.upload(writeTensors(field, first, tensors.subarray(0, 3 * count)), 3, tensorScale),
          modes,
          norms,
        );
        // The kernel integrates over the reference triangle, whose area is a half.
        addScaled(squares.subarray(first), 2 / scale / scale / tensorScale, (await backend.read([norms]))[0]);
        changes?.set((await backend.read([modes], 1 / scale))[0], first * size);
      });
    }
    return { squares, changes };
  });
}
