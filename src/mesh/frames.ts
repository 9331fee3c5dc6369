// The affine map of each cell of a complex, and what it does to forms.

import { factorial, hatSlope, partsOf } from "../element/simplex/simplex.ts";
import { packedSize } from "../element/table.ts";
import { sequence } from "../element/vectors.ts";
import { memoByObject } from "../memo.ts";
import type { Complex } from "./complex.ts";
import { placesOf } from "./geometry.ts";
import type { Mesh } from "./mesh.ts";

/**
 * What a form stands for: a function; a field with tangential continuity; one with normal continuity; or a density.
 * In the plane, the flux of a form of order 1 is its field turned clockwise.
 */
export type Meaning = "scalar" | "field" | "flux" | "density";

export interface Frames {
  readonly dimension: number;
  readonly volumes: Float64Array;
  /** For each cell by rows: the Jacobian, its inverse, and its signed determinant. */
  readonly jacobians: Float64Array;
  readonly inverses: Float64Array;
  readonly determinants: Float64Array;
}

/** Writes the inverse of a matrix of two or three rows, and returns its determinant. */
export function invertSmall(
  size: number,
  matrix: ArrayLike<number>,
  from: number,
  out: Float64Array,
  to: number,
): number {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      const row = from + 3 * ((j + 1) % 3);
      const lastRow = from + 3 * ((j + 2) % 3);
      out[to + size * i + j] =
        size === 2
          ? (i === j ? 1 : -1) * matrix[from + 2 * (1 - j) + 1 - i]
          : matrix[row + ((i + 1) % 3)] * matrix[lastRow + ((i + 2) % 3)] -
            matrix[row + ((i + 2) % 3)] * matrix[lastRow + ((i + 1) % 3)];
    }
  }
  let determinant = 0;
  for (let j = 0; j < size; j++) determinant += matrix[from + j] * out[to + size * j];
  for (let k = 0; k < size * size; k++) out[to + k] /= determinant;
  return determinant;
}

/** A cell's vertices in rising order, which a cut complex no longer shows. */
export function cornersOf({ mesh, places, dimension }: Complex, cell: number): number[] {
  const [corners, first]: [number[], number] = [[], cell * (dimension + 1)];
  for (let k = 0; k <= dimension; k++) corners.push(mesh.cells[first + places[first + k]]);
  return corners;
}

/** The coordinates of the vertices of a part of a cell. */
export function partPlaces(complex: Complex, cell: number, partDimension: number, part: number): Float64Array {
  const corners = cornersOf(complex, cell);
  return placesOf(
    complex.mesh,
    partsOf(complex.dimension, partDimension)[part].map((k) => corners[k]),
  );
}

const framesOfMesh = new WeakMap<Mesh, Frames>();

export function framesOf({ mesh, places, dimension, cellCount }: Complex): Frames {
  const known = framesOfMesh.get(mesh);
  if (known) return known;
  const [jacobians, inverses, volumes, determinants] = [dimension ** 2, dimension ** 2, 1, 1].map(
    (width) => new Float64Array(width * cellCount),
  );
  for (let cell = 0, first = 0, at = 0; cell < cellCount; cell++, first += dimension + 1, at += dimension ** 2) {
    const origin = dimension * mesh.cells[first + places[first]];
    for (let j = 0; j < dimension; j++) {
      const end = dimension * mesh.cells[first + places[first + j + 1]];
      for (let i = 0; i < dimension; i++)
        jacobians[at + dimension * i + j] = mesh.points[end + i] - mesh.points[origin + i];
    }
    determinants[cell] = invertSmall(dimension, jacobians, at, inverses, at);
    volumes[cell] = Math.abs(determinants[cell]) / factorial(dimension);
  }
  framesOfMesh.set(mesh, { dimension, volumes, jacobians, inverses, determinants });
  return framesOfMesh.get(mesh) as Frames;
}

export const proxyWidth = (dimension: number, proxy: Meaning): number =>
  proxy === "field" || proxy === "flux" ? dimension : 1;

/** Writes by rows the matrix from a form's reference components to what it stands for, or with `isBack` its inverse. */
export function writePush(
  { dimension, jacobians, inverses, determinants }: Frames,
  proxy: Meaning,
  cell: number,
  isBack: boolean,
  out: Float64Array,
): void {
  const at = cell * dimension * dimension;
  const determinant = determinants[cell];
  if (proxy === "scalar" || proxy === "density") {
    out[0] = proxy === "scalar" ? 1 : isBack ? determinant : 1 / determinant;
    return;
  }
  for (let i = 0; i < dimension; i++) {
    for (let j = 0; j < dimension; j++) {
      // Component j of a flux lacks the axis dimension - 1 - j.
      const axis = dimension - 1 - j;
      const sign = 1 - 2 * (axis & 1);
      if (proxy === "field") out[dimension * i + j] = (isBack ? jacobians : inverses)[at + dimension * j + i];
      else if (isBack) out[dimension * j + i] = sign * determinant * inverses[at + dimension * axis + i];
      else out[dimension * i + j] = (sign * jacobians[at + dimension * i + axis]) / determinant;
    }
  }
}

function transform(
  frames: Frames,
  proxy: Meaning,
  isBack: boolean,
  fields: Float64Array,
  cells: ArrayLike<number> | null,
): Float64Array {
  const [size, count] = [proxyWidth(frames.dimension, proxy), cells?.length ?? frames.volumes.length];
  const [matrix, out, width] = [new Float64Array(9), new Float64Array(fields.length), fields.length / count / size];
  for (let item = 0, at = 0; item < count; item++, at += size * width) {
    writePush(frames, proxy, cells ? cells[item] : item, isBack, matrix);
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++)
        for (let k = 0; k < width; k++) out[at + i * width + k] += matrix[size * i + j] * fields[at + j * width + k];
  }
  return out;
}

/** From the modes of forms to those of what they stand for, on all cells or on some. */
export function pushForward(
  frames: Frames,
  proxy: Meaning,
  forms: Float64Array,
  cells: ArrayLike<number> | null = null,
): Float64Array {
  return transform(frames, proxy, false, forms, cells);
}

export function pullBack(
  frames: Frames,
  proxy: Meaning,
  fields: Float64Array,
  cells: ArrayLike<number> | null = null,
): Float64Array {
  return transform(frames, proxy, true, fields, cells);
}

/** A number, or a symmetric matrix by rows. */
export type Weight = number | ArrayLike<number>;

/** For each cell the packed matrix M for which ∫ v · W v is the sum over modes of form · M form. */
export function metricsOf(frames: Frames, proxy: Meaning, weightOf: (cell: number) => Weight): Float64Array {
  const [size, { volumes }, push] = [proxyWidth(frames.dimension, proxy), frames, new Float64Array(9)];
  const metrics = new Float64Array(volumes.length * packedSize(size));
  for (let cell = 0, at = 0; cell < volumes.length; cell++) {
    const weight = weightOf(cell);
    writePush(frames, proxy, cell, false, push);
    for (let a = 0; a < size; a++) {
      for (let b = 0; b <= a; b++) {
        let total = 0;
        for (let i = 0; i < size; i++) {
          if (typeof weight === "number") total += push[size * i + a] * weight * push[size * i + b];
          else for (let j = 0; j < size; j++) total += push[size * i + a] * weight[size * i + j] * push[size * j + b];
        }
        metrics[at++] = volumes[cell] * total;
      }
    }
  }
  return metrics;
}

/** The outward unit normal of a side, its measure, and the height of the cell over it. */
export function sideGeometry(
  { dimension, inverses, volumes }: Frames,
  side: number,
): { normal: number[]; area: number; height: number } {
  const [cell, opposite] = [Math.floor(side / (dimension + 1)), dimension - (side % (dimension + 1))];
  const slope = new Array<number>(dimension).fill(0);
  for (let i = 0; i < dimension; i++)
    for (let j = 0; j < dimension; j++)
      slope[j] += hatSlope(opposite, i) * inverses[(cell * dimension + i) * dimension + j];
  const height = 1 / Math.hypot(...slope);
  return { normal: slope.map((own) => -own * height), area: (dimension * volumes[cell]) / height, height };
}

/** Each cell's longest edge e, measured as √(e · W e). */
export function diametersOf(
  { dimension, jacobians, volumes }: Frames,
  weightOf: (cell: number) => Weight,
): Float64Array {
  const edge = new Float64Array(dimension);
  return volumes.map((_, cell) => {
    const [weight, at] = [weightOf(cell), cell * dimension * dimension - 1];
    let longest = 0;
    for (let to = 1; to <= dimension; to++) {
      for (let from = 0; from < to; from++) {
        for (let i = 0; i < dimension; i++)
          edge[i] = jacobians[at + dimension * i + to] - (from > 0 ? jacobians[at + dimension * i + from] : 0);
        let square = 0;
        for (let i = 0; i < dimension; i++) {
          if (typeof weight === "number") square += weight * edge[i] * edge[i];
          else for (let j = 0; j < dimension; j++) square += edge[i] * weight[dimension * i + j] * edge[j];
        }
        longest = Math.max(longest, square);
      }
    }
    return Math.sqrt(longest);
  });
}

export const plainDiameters: (frames: Frames) => Float64Array = memoByObject((frames: Frames) =>
  diametersOf(frames, () => 1),
);

/** The vectors from a simplex's first vertex to its others. */
export function tangentsOf(places: Float64Array, dimension: number): number[][] {
  return sequence(places.length / dimension - 1, (k) =>
    sequence(dimension, (axis) => places[(k + 1) * dimension + axis] - places[axis]),
  );
}
