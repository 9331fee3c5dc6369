// Piecewise polynomials on a complex, whose modes follow its order of each cell's vertices: to and from the mesh's own
// order, and onto a finer mesh.

import { modeTotal, renamingTable, simplexModes } from "../element/simplex/modes.ts";
import { lattice } from "../element/simplex/simplex.ts";
import { facetTraceTable, rowsTable, transposed } from "../element/simplex/tables.ts";
import type { Table } from "../element/table.ts";
import { addScaled, dot, invert, sequence } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import type { Complex } from "../mesh/complex.ts";
import { cornersOf, framesOf } from "../mesh/frames.ts";
import { groupByKey } from "../mesh/topology.ts";
import { applyTable, pick, sideBySide } from "./records.ts";

function rename(
  { dimension, places, cellCount }: Complex,
  degree: number,
  modes: Float64Array,
  isBack: boolean,
): Float64Array {
  const [size, out, width] = [dimension + 1, new Float64Array(modes.length), modes.length / cellCount];
  const keys = new Int32Array(cellCount);
  for (let corner = 0; corner < places.length; corner++)
    keys[Math.floor(corner / size)] += places[corner] << (2 * (corner % size));
  const { starts, items } = groupByKey(keys, 4 ** size);
  for (let key = 0; key < 4 ** size; key++) {
    const cells = items.subarray(starts[key], starts[key + 1]);
    if (cells.length === 0) continue;
    const table = renamingTable(dimension, degree, places.subarray(size * cells[0], size * (cells[0] + 1)).join(""));
    const renamed = applyTable(isBack ? transposed(table) : table, pick(modes, cellCount, cells));
    for (let item = 0; item < cells.length; item++)
      for (let k = 0; k < width; k++) out[cells[item] * width + k] = renamed[item * width + k];
  }
  return out;
}

export const toMeshOrder = (complex: Complex, degree: number, modes: Float64Array): Float64Array =>
  rename(complex, degree, modes, false);
export const fromMeshOrder = (complex: Complex, degree: number, modes: Float64Array): Float64Array =>
  rename(complex, degree, modes, true);

/** The barycentric coordinates of evenly spaced nodes. */
export const latticePoints = memo((dimension: number, degree: number): readonly number[][] =>
  lattice(dimension, degree).map((own) => own.map((steps) => (degree > 0 ? steps / degree : 1 / (dimension + 1)))),
);

/** From the values at those nodes to modes. */
export const nodalTable = memo(
  (dimension: number, degree: number): Table =>
    transposed(
      rowsTable(invert(latticePoints(dimension, degree).map((point) => simplexModes(dimension, degree, point)))),
    ),
);

/** The same polynomials, of any number of components, on the cells of a refinement. */
export function onChildren(
  coarse: Complex,
  fine: Complex,
  parents: Int32Array,
  degree: number,
  modes: Float64Array,
): Float64Array {
  const [{ dimension, mesh }, { inverses }] = [fine, framesOf(coarse)];
  const [size, width] = [modeTotal(dimension, degree), modes.length / coarse.cellCount];
  const out = pick(modes, coarse.cellCount, parents);
  const cut = parents
    .map((_, cell) => cell)
    .filter((cell) => parents[cell - 1] === parents[cell] || parents[cell + 1] === parents[cell]);
  const [values, basis, point] = [cut.length * width, size, dimension + 1].map((length) => new Float64Array(length));
  cut.forEach((cell, item) => {
    const origin = cornersOf(coarse, parents[cell])[0];
    const corners = cornersOf(fine, cell).map((vertex) => {
      const offset = sequence(
        dimension,
        (axis) => mesh.points[dimension * vertex + axis] - mesh.points[dimension * origin + axis],
      );
      const inside = sequence(dimension, (row) =>
        dot(offset, inverses.subarray((parents[cell] * dimension + row) * dimension)),
      );
      return [inside.reduce((left, own) => left - own, 1), ...inside];
    });
    latticePoints(dimension, degree).forEach((node, k) => {
      point.fill(0);
      for (let corner = 0; corner <= dimension; corner++) addScaled(point, node[corner], corners[corner]);
      simplexModes(dimension, degree, point, basis);
      for (let first = 0; first < width; first += size)
        for (let mode = 0; mode < size; mode++)
          values[item * width + first + k] += basis[mode] * out[cell * width + first + mode];
    });
  });
  const restricted = applyTable(nodalTable(dimension, degree), values);
  cut.forEach((cell, item) => {
    out.set(restricted.subarray(item * width, (item + 1) * width), cell * width);
  });
  return out;
}

/** For each side, the modes of each component of a function on it. Twins see their facet alike. */
export function sideTraces({ dimension, cellCount }: Complex, degree: number, modes: Float64Array): Float64Array {
  return sideBySide(
    sequence(dimension + 1, (facet) => applyTable(facetTraceTable(dimension, degree, facet), modes)),
    cellCount,
  );
}
