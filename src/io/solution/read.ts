// Reads a solution that another program computed: a mesh, and nodal values on it.

import { modeTotal } from "../../element/simplex/modes.ts";
import { largestMagnitude } from "../../element/vectors.ts";
import { InputError } from "../../errors.ts";
import { boxOf, boxSize } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { assembleMesh } from "../assemble.ts";
import { assembleSolid } from "../assemble-solid.ts";
import { MeshContent, shapeWith } from "../content.ts";
import { dropConstantAxis } from "../plane.ts";
import { readContent } from "../read-mesh.ts";
import type { FileContent } from "../text.ts";
import { interpolate } from "./interpolate.ts";
import { interpolateSolid } from "./interpolate-solid.ts";
import { fieldNames, nodalCells } from "./nodal-cells.ts";
import { weld } from "./weld.ts";

/** What `certify` takes. */
export interface GivenSolution {
  /** The file's own. */
  readonly mesh: Mesh;
  readonly degree: number;
  readonly notes: readonly string[];
  /** @internal */
  readonly field: BrokenPolynomial;
  /** @internal How far the file's digits may have moved a point. */
  readonly resolution: number;
}

export interface SolutionOptions {
  /** The array that holds the solution. It may be left out if there is only one. */
  readonly field?: string;
  /** What messages call the file. */
  readonly name?: string;
}

export interface SolutionArrays {
  /** 3 for tetrahedra; 2 by default. */
  readonly dimension?: 2 | 3;
  /** x and y of each node, and z in three dimensions. */
  readonly points: ArrayLike<number>;
  /** The nodes of each cell, from 0: its corners, and then any others in any order. */
  readonly cells: ArrayLike<number>;
  /** One for each node. */
  readonly values: ArrayLike<number>;
  /** 1 by default. */
  readonly degree?: number;
  readonly name?: string;
}

const SAMPLES = 3000;
/** Coordinates with fewer digits than this are taken to be exact. */
const LEAST_DIGITS = 4;
/** Meshers place points to about this part of the domain's size. */
const MESHER_NOISE = 1e-10;

/** The spacing of the numbers that the file can hold, judged by those that it does. */
function resolutionOf(points: Float64Array, dimension: number): number {
  const reach = largestMagnitude(points);
  let [digits, decimals, isSingle] = [LEAST_DIGITS, -Infinity, true];
  for (let k = 0; k < Math.min(SAMPLES, points.length); k++) {
    const value = points[points.length > SAMPLES ? Math.floor(((k * 0.6180339887) % 1) * points.length) : k];
    const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
    const own = mantissa.replace(".", "").length;
    digits = Math.max(digits, own);
    decimals = Math.max(decimals, own - 1 - Number(exponent));
    isSingle &&= Math.fround(value) === value || own <= 9;
  }
  const significant = 10 ** (Math.floor(Math.log10(reach)) + 1 - digits);
  return (
    Math.max(significant, Math.min(10 ** -decimals, 10 ** -LEAST_DIGITS * reach)) +
    (isSingle ? 2 ** -23 * reach : 0) +
    MESHER_NOISE * boxSize(boxOf(points, dimension))
  );
}

function fromContents(contents: readonly MeshContent[], field: string | undefined, name: string): GivenSolution {
  const notes: string[] = [];
  const pieces = contents.map((content) => nodalCells(content, field, name, notes));
  // Some programs write each cell with points of its own.
  const { nodes } = pieces[0];
  const isApart =
    pieces.length > 1 ||
    (pieces[0].starts.length > 2 &&
      nodes.length <= pieces[0].coordinates.length / 3 &&
      new Set(nodes).size === nodes.length);
  const { cells, content } = isApart ? weld(pieces, contents[0]) : { cells: pieces[0], content: contents[0] };
  const { isSolid } = content;
  const { mesh } = (isSolid ? assembleSolid : assembleMesh)(content, name);
  const points = isSolid ? cells.coordinates : dropConstantAxis(cells.coordinates, cells.corners, name, []);
  const resolution = resolutionOf(points, mesh.dimension);
  const solution = (isSolid ? interpolateSolid : interpolate)({ ...cells, points, resolution }, mesh, notes);
  return { mesh, degree: solution.degree, notes: [...new Set(notes)], field: solution, resolution };
}

/** Reads a VTU, VTK or Gmsh file, or the several files of a parallel run. Throws an InputError if it cannot be used. */
export function readSolution(
  file: FileContent | readonly FileContent[],
  { field, name = "the solution" }: SolutionOptions = {},
): GivenSolution {
  const contents = (Array.isArray(file) ? file : [file]).map((own) => readContent(own, name, {}, true));
  if (contents.length === 0) throw new InputError(`${name}: no file was given.`);
  if (contents.some(({ isSolid }) => isSolid !== contents[0].isSolid))
    throw new InputError(`${name}: some pieces have tetrahedra, and some have none. Give the files of one solution.`);
  return fromContents(contents, field, name);
}

/** The names of the fields in a mesh file that could be certified. */
export function solutionFields(file: FileContent, name: string = "the file"): string[] {
  return fieldNames(readContent(file, name, {}, true).arrays);
}

export function createSolution({
  dimension = 2,
  points,
  cells,
  values,
  degree = 1,
  name = "the solution",
}: SolutionArrays): GivenSolution {
  if (dimension !== 2 && dimension !== 3)
    throw new InputError(`${name}: the dimension is ${dimension}. It must be 2 or 3.`);
  const size = modeTotal(dimension, degree);
  if (
    !Number.isInteger(degree) ||
    degree < 1 ||
    cells.length === 0 ||
    cells.length % size !== 0 ||
    points.length !== dimension * values.length
  ) {
    throw new InputError(
      dimension === 3
        ? `${name}: give three coordinates and one value for each node, and the nodes of each tetrahedron: 4 at degree 1, 10 at degree 2.`
        : `${name}: give two coordinates and one value for each node, and the nodes of each triangle: 3 at degree 1, 6 at degree 2. For tetrahedra, give dimension: 3.`,
    );
  }
  const content = new MeshContent("array", "Nodes are counted from 0. ", true);
  for (let node = 0, at = 0; node < values.length; node++, at += dimension)
    content.addNode(node, points[at], points[at + 1], dimension === 3 ? points[at + 2] : 0);
  if (!content.coordinates.view().every(Number.isFinite))
    throw new InputError(`${name}: a coordinate is not a finite number.`);
  const nodes = Float64Array.from(cells);
  for (let at = 0; at < nodes.length; at += size)
    content.addTagged(shapeWith(dimension, size), null, nodes.subarray(at, at + size));
  content.arrays.push({
    name: "values",
    components: 1,
    on: "nodes",
    step: 0,
    read: () => ({ numbers: content.nodeTags.view(), values: Float64Array.from(values) }),
  });
  return fromContents([content], undefined, name);
}
