// Cells in groups of one degree, and functions of the space cell by cell.

import type { MapData } from "../backend/backend.ts";
import { gather } from "../backend/cpu/cells.ts";
import { contract } from "../backend/cpu/contract.ts";
import { lagrangeToModes, modesToLagrange, restrictModes } from "../element/lagrange.ts";
import { modeCount } from "../element/modes.ts";
import { type Ancestry, CHILD_CORNERS } from "../mesh/bisect.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { cellOf } from "../mesh/mesh.ts";
import { groupByKey } from "../mesh/topology.ts";
import { pickRecords, placeRecords, resized } from "./records.ts";
import type { Space } from "./space.ts";

export interface CellGroup {
  readonly degree: number;
  readonly members: Int32Array;
  /** As `cellCodes` gives them. */
  readonly codes: Int32Array;
}

/** A function given by its modes on each cell: the form in which solutions are measured, written and drawn. */
export interface BrokenPolynomial {
  readonly mesh: Mesh;
  readonly degree: number;
  readonly modes: Float64Array;
  /** Of a vector field, which has on each cell the modes of each component in turn. */
  readonly components?: number;
  /** Where a method's gradient is not that of the modes: the difference on the reference triangle, x and then y. */
  readonly deviation?: Float64Array;
  /** Set if the function may jump. */
  readonly mayJump?: boolean;
  /** Where several cells make one element, each cell's. */
  readonly tileOf?: Int32Array;
  /** What it is, such as "displacement", if it comes with further fields of the same degree. The first of those is the flux. */
  readonly name?: string;
  readonly others?: readonly NamedField[];
}

export interface NamedField {
  readonly name: string;
  /** The names of its components, such as "xx"; none for a scalar. */
  readonly components: readonly string[];
  readonly modes: Float64Array;
}

/** For each cell, bit k is set if the edge opposite corner k is an element's. Null if all are. */
export function elementEdges({
  mesh: { twins },
  tileOf,
}: Pick<BrokenPolynomial, "mesh" | "tileOf">): Int32Array | null {
  const isEdge = (halfEdge: number): number =>
    Number(twins[halfEdge] < 0 || tileOf?.[cellOf(twins[halfEdge])] !== tileOf?.[cellOf(halfEdge)]);
  return tileOf?.map((_, cell) => isEdge(3 * cell + 1) + 2 * isEdge(3 * cell + 2) + 4 * isEdge(3 * cell)) ?? null;
}

/** The map of the first `width` basis functions of each cell into a vector of this length. */
export function batchMap({ degree, members, codes }: CellGroup, width: number, length: number): MapData {
  const slots = Int32Array.from({ length: width }, (_, k) => k);
  return { count: members.length, slots, codes, stride: modeCount(degree), length, differences: 2 };
}

/** Goes through a group in parts that fit the processor's cache, with a work array for each record width. */
export function* splitGroup(
  { degree, members, codes }: CellGroup,
  widths: readonly number[],
): Generator<{ part: CellGroup; first: number; scratch: Float64Array[] }> {
  const step = Math.min(members.length, Math.max(64, Math.floor(2 ** 15 / Math.max(...widths))));
  const scratch = widths.map((width) => new Float64Array(step * width));
  const size = modeCount(degree);
  for (let first = 0; first < members.length; first += step) {
    const part = {
      degree,
      members: members.subarray(first, first + step),
      codes: codes.subarray(first * size, (first + step) * size),
    };
    yield { part, first, scratch };
  }
}

export function toModes(space: Space, groups: readonly CellGroup[], coefficients: Float64Array): BrokenPolynomial {
  const stride = modeCount(space.maxDegree);
  const modes = new Float64Array(space.mesh.cellCount * stride);
  for (const group of groups) {
    const size = modeCount(group.degree);
    for (const { part, scratch } of splitGroup(group, [size, size])) {
      const [local, own] = scratch;
      gather(batchMap(part, size, space.size), coefficients, local, size);
      contract(lagrangeToModes(group.degree), part.members.length, null, local, own);
      for (let i = 0; i < part.members.length; i++) {
        for (let k = 0, to = part.members[i] * stride; k < size; k++) modes[to + k] = own[i * size + k];
      }
    }
  }
  return { mesh: space.mesh, degree: space.maxDegree, modes };
}

/** The coefficients of a continuous function of the parent mesh. They are exact unless a degree was lowered. */
export function fromParent(
  space: Space,
  groups: readonly CellGroup[],
  parent: BrokenPolynomial,
  { parents, paths }: Ancestry,
): Float64Array {
  const coefficients = new Float64Array(space.size);
  const stride = modeCount(parent.degree);
  for (const { degree, members, codes } of groups) {
    const size = modeCount(degree);
    const kinds = [...new Set(members.map((cell) => paths[cell]))];
    const { starts, items } = groupByKey(
      members.map((cell) => kinds.indexOf(paths[cell])),
      kinds.length,
    );
    let [modes, local] = [new Float64Array(256 * size), new Float64Array(256 * size)];
    for (const [kind, path] of kinds.entries()) {
      for (let first = starts[kind]; first < starts[kind + 1]; first += 256) {
        const count = Math.min(256, starts[kind + 1] - first);
        for (let i = 0; i < count; i++) {
          const from = parents[members[items[first + i]]] * stride;
          for (let k = 0; k < size; k++) modes[i * size + k] = k < stride ? parent.modes[from + k] : 0;
        }
        for (let level = 30 - Math.clz32(path); level >= 0; level--) {
          contract(restrictModes(degree, ...CHILD_CORNERS[(path >> level) & 1]), count, null, modes, local);
          [modes, local] = [local, modes];
        }
        contract(modesToLagrange(degree), count, null, modes, local);
        for (let i = 0; i < count; i++) {
          for (let k = 0; k < size; k++) {
            const code = codes[items[first + i] * size + k];
            const anchor = k === 1 || k === 2 ? local[i * size] : 0;
            coefficients[code >> 1] = anchor + local[i * size + k] * (1 - 2 * (code & 1));
          }
        }
      }
    }
  }
  coefficients[space.size - 1] = 0;
  return coefficients;
}

/** The same function with room for the modes of a higher degree, or cut to a lower one. */
export function padded(field: BrokenPolynomial, degree: number): BrokenPolynomial {
  if (degree === field.degree) return field;
  const modes = resized(field.modes, field.modes.length / modeCount(field.degree), modeCount(degree));
  return { mesh: field.mesh, degree, modes };
}

/** The same function on a refinement of its mesh. */
export function onChildren(
  { degree, modes }: BrokenPolynomial,
  mesh: Mesh,
  { parents, paths }: Ancestry,
): BrokenPolynomial {
  const size = modeCount(degree);
  const finer = pickRecords(modes, size, parents);
  const cut = paths.map((_, cell) => cell).filter((cell) => paths[cell] > 1);
  for (let level = 29; level >= 0; level--) {
    for (const child of [0, 1]) {
      const cells = cut.filter((cell) => paths[cell] >> level > 1 && ((paths[cell] >> level) & 1) === child);
      if (cells.length === 0) continue;
      const restricted = new Float64Array(cells.length * size);
      contract(
        restrictModes(degree, ...CHILD_CORNERS[child]),
        cells.length,
        null,
        pickRecords(finer, size, cells),
        restricted,
      );
      placeRecords(restricted, cells, finer, size);
    }
  }
  return { mesh, degree, modes: finer };
}

/** Σ factor × function, at the highest of their degrees. They share a mesh. */
export function combineFields(...terms: (readonly [number, BrokenPolynomial])[]): BrokenPolynomial {
  const [{ mesh }, degree] = [terms[0][1], Math.max(...terms.map(([, own]) => own.degree))];
  const size = modeCount(degree);
  const sum = new Float64Array(mesh.cellCount * size);
  for (const [factor, { modes, degree: own }] of terms) {
    const width = modeCount(own);
    for (let cell = 0, from = 0; from < modes.length; cell++)
      for (let to = cell * size, end = to + width; to < end; to++) sum[to] += factor * modes[from++];
  }
  return { mesh, degree, modes: sum };
}
