// Averages a broken vector field at the nodes, by area (Zienkiewicz and Zhu, 1987), and measures the change.
//
// With y = √|K| × a cell's value at a node, and s = √(|K| / the area round the node), the change is s Σ s y - y. The
// host first takes one cell's value off all those at a node, so that rounding is relative to the change.

import { type Backend, withArena } from "../backend/backend.ts";
import { modeCount } from "../element/modes.ts";
import { makeTable, type Table } from "../element/table.ts";
import { largestMagnitude, unitVector } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { joinNormals } from "./interfaces.ts";
import { type Nodes, nodalFunctions } from "./nodes.ts";
import { chunkLength } from "./squares.ts";

export interface NodalField {
  readonly mesh: Mesh;
  readonly areas: Float64Array;
  readonly nodes: Nodes;
  /** For each cell, x and y at each of its nodes. Averaging uses them up. */
  readonly values: Float64Array;
  /** For each cell, the tensor that measures the field: xx, xy and yy, of order one. */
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

/** The nodes of an edge share a weight, which follows the three of the corners. */
const weightOfNode = (degree: number, node: number): number =>
  node < 3 ? node : 3 + Math.floor((node - 3) / (degree - 1));

const tablesOf = memo((degree: number): Record<"weigh" | "toModes" | "fromModes", Table> => {
  const [width, size, functions] = [6 * degree, modeCount(degree), nodalFunctions(degree)];
  const toModes = (sign: number): Table =>
    makeTable(1, width, 2 * size, (_, at) => [
      ...Array((at % 2) * size).fill(0),
      ...functions[at >> 1].map((mode) => sign * mode),
    ]);
  return {
    weigh: makeTable(degree > 1 ? 6 : 3, width, width, (term, at) =>
      weightOfNode(degree, at >> 1) === term ? unitVector(width, at) : [],
    ),
    toModes: toModes(1),
    fromModes: toModes(-1),
  };
});

/** The root of the area round each node. */
function nodeSizes({ areas, nodes: { degree, count, ofCells } }: NodalField): Float64Array {
  const sizes = new Float64Array(count);
  for (let cell = 0, at = 0; cell < areas.length; cell++)
    for (const end = at + 3 * degree; at < end; at++) sizes[ofCells[at]] += areas[cell];
  for (let node = 0; node < count; node++) sizes[node] = Math.sqrt(sizes[node]);
  return sizes;
}

/** Turns the values into y. Returns s, and what the interfaces add to each node's Σ s y. */
function balance(field: NodalField): { weights: Float64Array; start: Float64Array } {
  const { mesh, areas, nodes, values, joined } = field;
  const { degree, count, ofCells } = nodes;
  const [sizes, terms] = [nodeSizes(field), degree > 1 ? 6 : 3];
  const [weights, levels] = [new Float64Array(terms * areas.length), new Float64Array(2 * count)];
  const [isSeen, means] = [new Uint8Array(count), joined.length > 0 ? new Float64Array(2 * count) : null];
  for (let cell = 0, at = 0; cell < areas.length; cell++) {
    const root = Math.sqrt(areas[cell]);
    for (let term = 0; term < terms; term++)
      weights[terms * cell + term] = root / sizes[ofCells[at + (term < 3 ? term : 3 + (term - 3) * (degree - 1))]];
    for (const end = at + 3 * degree; at < end; at++) {
      const node = ofCells[at];
      for (let axis = 0; axis < 2; axis++) {
        const value = values[2 * at + axis];
        if (!isSeen[node]) levels[2 * node + axis] = value;
        if (means) means[2 * node + axis] += (areas[cell] / sizes[node]) * value;
        values[2 * at + axis] = root * (value - levels[2 * node + axis]);
      }
      isSeen[node] = 1;
    }
  }
  return { weights, start: means ? joinNormals(mesh, nodes, joined, sizes, means) : levels.fill(0) };
}

export function averageAtNodes(backend: Backend, field: NodalField, keepsChanges: boolean): Promise<Averaged> {
  const { areas, values, tensors, nodes } = field;
  const { weigh, toModes, fromModes } = tablesOf(nodes.degree);
  const { weights, start } = balance(field);
  const [width, step] = [weigh.inputs, chunkLength(backend, Math.max(weigh.inputs, toModes.outputs))];
  const scale = backend.scaleFor(() => Math.max(largestMagnitude(values), largestMagnitude(start)));
  const slots = Int32Array.from({ length: width }, (_, k) => k);
  return withArena(backend, async (arena) => {
    const sums = arena.upload(start, 1, scale);
    const parts = [];
    for (let first = 0; first < areas.length; first += step) {
      const count = Math.min(step, areas.length - first);
      const codes = new Int32Array(count * width);
      for (let at = 0, from = (first * width) / 2; at < codes.length; at++)
        codes[at] = 4 * nodes.ofCells[from + (at >> 1)] + 2 * (at & 1);
      const part = {
        first,
        count,
        map: arena.cellMap({ count, slots, codes, stride: width, length: start.length, anchored: false }),
        shares: arena.upload(weights.subarray(first * weigh.terms, (first + count) * weigh.terms), weigh.terms),
        own: arena.upload(values.subarray(first * width, (first + count) * width), width, scale),
      };
      const temporary = backend.arena();
      const weighed = temporary.reals(count, width);
      backend.contract(weigh, part.shares, part.own, weighed);
      backend.scatter(part.map, weighed, sums);
      temporary.release();
      parts.push(part);
    }
    const squares = new Float64Array(areas.length);
    const changes = keepsChanges ? new Float64Array(areas.length * toModes.outputs) : null;
    for (const { first, count, map, shares, own } of parts) {
      await withArena(backend, async (temporary) => {
        const [means, weighed, modes, norms] = [width, width, toModes.outputs, 1].map((size) =>
          temporary.reals(count, size),
        );
        backend.gather(map, sums, means);
        backend.contract(weigh, shares, means, weighed);
        backend.contract(toModes, null, weighed, modes);
        backend.contract(fromModes, null, own, modes, true);
        backend.cellNorms(temporary.upload(tensors.subarray(3 * first, 3 * (first + count)), 3), modes, norms);
        const [found, change] = await backend.read(changes ? [norms, modes] : [norms], 1 / scale);
        // The kernel integrates over the reference triangle, whose area is a half.
        for (let i = 0; i < count; i++) squares[first + i] = (2 * found[i]) / scale;
        changes?.set(change, first * toModes.outputs);
      });
    }
    return { squares, changes };
  });
}
