// What the legacy and the XML format of VTK share: cell types, and tags in arrays of cell data.

import { showList } from "../../errors.ts";
import { type DataArray, type ElementType, type MeshContent, otherSolids, shapeWith } from "../content.ts";
import { showText } from "../text.ts";

export type Fail = (cause: string, remedy?: string) => never;

/** One number for each cell. It is read only if it is wanted. */
export interface CellArray {
  readonly name: string;
  readonly isInteger: boolean;
  values(): Float64Array;
}

export interface Grid {
  /** x, y and z of each point. */
  readonly points: Float64Array;
  readonly connectivity: Float64Array;
  /** Where each cell's points end in `connectivity`. */
  readonly ends: Float64Array;
  readonly types: Float64Array;
  readonly arrays: readonly CellArray[];
}

export const CELL = { polyVertex: 2, polyLine: 4, strip: 6, polygon: 7, pixel: 8 } as const;

const BEZIER_CELLS: readonly number[] = [76, 77, 78];
const MOST_NODES = 256;

/** The dimension and corner count of each type. Every one lists its corners first. */
const SHAPES: ReadonlyMap<number, readonly number[]> = new Map(
  [
    { shape: [0, 0], types: [0, 1, CELL.polyVertex] },
    { shape: [1, 2], types: [3, 21, 35, 68, 75] },
    { shape: [2, 3], types: [5, 22, 34, 69, 76] },
    { shape: [2, 4], types: [CELL.pixel, 9, 23, 28, 30, 70, 77] },
    { shape: [3, 4], types: [10, 24, 71, 78] },
  ].flatMap(({ shape, types }) => types.map((type): [number, number[]] => [type, shape])),
);

const SOLIDS: Readonly<Record<string, readonly number[]>> = {
  hexahedra: [11, 12, 25, 29, 33, 72, 79],
  prisms: [13, 15, 16, 26, 31, 32, 73, 80],
  pyramids: [14, 27, 37, 74, 81],
  polyhedra: [41, 42],
};

/** What programs call their tags, the surest first. */
const TAG_NAMES: readonly RegExp[] = [
  /^(gmsh:physical|cellentityids|medit:ref|region(_?ids?|s)?)$/i,
  /^(mat(erials?)?_?(ids?)?|attributes?|sub_?domains?(_?ids?)?)$/i,
  /^((cell|element|physical)_?)?(markers?|tags?|labels?|groups?|zones?|domains?|refs?|blocks?|parts?|objects?)(_?ids?)?$/i,
];
/** Whole numbers that are no tags: bit masks, numberings and partitions. */
const OTHER_NAMES: RegExp =
  /^(skfem:|gmsh:|vtk)|global|pedigree|partition|rank|proc|ghost|level|degree|order|index|^(cell|elem(ent)?)?_?ids?$/i;

/** An array with a usual name, or else the only one of whole numbers. */
function chooseTags(arrays: readonly CellArray[], notes: string[]): Float64Array | null {
  const candidates = arrays.filter(({ name, isInteger }) => isInteger && !OTHER_NAMES.test(name));
  const named = TAG_NAMES.flatMap((pattern) => arrays.filter(({ name }) => pattern.test(name)));
  const chosen =
    named.find((array) => array.values().every(Number.isSafeInteger)) ??
    (candidates.length === 1 ? candidates[0] : null);
  const note = chosen
    ? `Tags were read from the cell array ${showText(chosen.name)}.`
    : `No tags were read, since any of the cell arrays ${showList(candidates.map(({ name }) => showText(name)))} could hold them. Name one "region".`;
  if ((chosen || candidates.length > 1) && !notes.includes(note)) notes.push(note);
  return chosen?.values() ?? null;
}

/** `numberOf` gives the number in `content` of each of the grid's points. */
export function addCells(
  content: MeshContent,
  { points, connectivity, ends, types, arrays }: Grid,
  numberOf: (point: number) => number,
  fail: Fail,
): void {
  const tags = chooseTags(arrays, content.notes);
  if (types.length !== ends.length || (tags && tags.length !== ends.length))
    fail(`there are ${ends.length} cells, but another number of types or tags.`);
  const nodes = new Float64Array(MOST_NODES);
  content.cells.reserve(ends.length);
  const add = (type: ElementType, cell: number, first: number): void => {
    if (content.keepsData && type.nodeCount > MOST_NODES) fail(`cell ${cell} has ${type.nodeCount} points.`);
    for (let k = 0; k < (content.keepsData ? type.nodeCount : type.cornerCount); k++) {
      const point = connectivity[first + (types[cell] === CELL.pixel ? k ^ (k >> 1) : k)];
      if (!(point >= 0 && point < points.length / 3))
        fail(`cell ${cell} uses point ${point}, and there are only ${points.length / 3} points.`);
      nodes[k] = numberOf(point);
    }
    content.addTagged(type, tags ? tags[cell] : null, nodes);
  };
  for (let cell = 0, first = 0; cell < ends.length; first = ends[cell++]) {
    const [type, count] = [types[cell], ends[cell] - first];
    if (!(count >= 0 && ends[cell] <= connectivity.length))
      fail(`the points of cell ${cell} lie outside the list of them.`);
    if (type === CELL.polyLine || type === CELL.strip) {
      const dimension = type === CELL.strip ? 2 : 1;
      for (let k = 0; k + dimension < count; k++) add(shapeWith(dimension, dimension + 1), cell, first + k);
      continue;
    }
    if (type === CELL.polygon && count > 4)
      fail(
        `cell ${cell} is a polygon with ${count} corners.`,
        "Cut it into triangles, as ParaView's Triangulate does.",
      );
    const shape = type === CELL.polygon ? [2, Math.max(3, count)] : SHAPES.get(type);
    if (!shape) {
      const solid = Object.keys(SOLIDS).find((kind) => SOLIDS[kind].includes(type));
      if (solid) fail(...otherSolids(solid));
      fail(`cell type ${type} is not a point, line, triangle, quadrilateral or tetrahedron.`);
    }
    if (count < shape[1]) fail(`cell ${cell} has only ${count} of its ${shape[1]} corners.`);
    content.hasControlPoints ||= count > shape[1] && BEZIER_CELLS.includes(type);
    add(shapeWith(shape[0], count, shape[1]), cell, first);
  }
}

/** Field data name a tag by its number, or by its number and dimension. */
export function nameTag(content: MeshContent, name: string, [id, dimension]: Float64Array): void {
  for (const own of dimension === undefined ? [2, 3] : [dimension]) content.elements(own)?.names.set(id, name);
}

/** An array of point or cell data, which has a value for each of `numbers`. */
export function dataArray(
  name: string,
  components: number,
  on: DataArray["on"],
  numbers: () => Float64Array,
  read: () => Float64Array,
  fail: Fail,
): DataArray {
  return {
    name,
    components,
    on,
    step: 0,
    read(): ReturnType<DataArray["read"]> {
      const found = { numbers: numbers(), values: read() };
      if (found.values.length !== found.numbers.length)
        fail(`the array ${showText(name)} has ${found.values.length} values for ${found.numbers.length} points.`);
      return found;
    },
  };
}
