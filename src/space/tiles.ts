// Polynomials on tiles, and their passage to and from the cells of the mesh under them.

import { contract } from "../backend/cpu/contract.ts";
import type { Projection } from "../data/projection.ts";
import { partModes, WHOLE } from "../element/legendre.ts";
import { degreeOfMode, modeCount } from "../element/modes.ts";
import { SHAPES } from "../element/shapes.ts";
import { makeTable, type Table } from "../element/table.ts";
import { addScaled, combine, dropRounding, sequence } from "../element/vectors.ts";
import { memo } from "../memo.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { partOf, type Sides } from "../mesh/sides.ts";
import { PLACE_COUNT, placeCorners, type Tiling, TRIANGLE } from "../mesh/tiling.ts";
import { groupByKey } from "../mesh/topology.ts";
import type { BrokenPolynomial } from "./batches.ts";

export interface TileSpace {
  readonly mesh: Mesh;
  readonly tiling: Tiling;
  readonly sides: Sides;
  /** By tile. */
  readonly degrees: Uint8Array;
}

/** Numbers for each mode of each tile, `stride` to a tile. */
export interface TileModes {
  readonly degrees: Uint8Array;
  readonly stride: number;
  readonly values: Float64Array;
}

export function zeroModes({ count, shapes }: Tiling, degrees: Uint8Array): TileModes {
  const stride = degrees.reduce((most, degree, tile) => Math.max(most, SHAPES[shapes[tile]].size(degree)), 1);
  return { degrees, stride, values: new Float64Array(count * stride) };
}

/** From a tile's modes to the first `width` on a cell in it; or, `transposed`, from moments on the cell to the tile's. */
const restriction = memo((shape: number, degree: number, place: number, width: number, transposed: boolean): Table => {
  const [own, cell] = [SHAPES[shape], SHAPES[TRIANGLE]];
  const highest = degreeOfMode(width - 1);
  const { count, x, y, weights } = cell.rule(((own.totalDegree(degree) + highest) >> 1) + 1);
  const [ax, ay, bx, by, cx, cy] = placeCorners(shape, place);
  const onCell = sequence(count, (k) => cell.modesAt(highest, x[k], y[k]));
  const onTile = sequence(count, (k) =>
    own.modesAt(degree, ax + x[k] * (bx - ax) + y[k] * (cx - ax), ay + x[k] * (by - ay) + y[k] * (cy - ay)),
  );
  const rows = sequence(own.size(degree), (mode) =>
    mode === 0 || (shape === TRIANGLE && place === 1)
      ? Float64Array.from({ length: width }, (_, k) => Number(k === mode))
      : dropRounding(
          combine(
            onCell,
            weights.map((weight, k) => weight * onTile[k][mode]),
          ),
          1,
        ),
  );
  return transposed
    ? makeTable(1, width, rows.length, (_, k) => rows.map((row) => row[k]))
    : makeTable(1, rows.length, width, (_, mode) => rows[mode]);
});

const CHUNK = 512;

/** The cells in small groups with one shape, degree and place. */
function* cellGroups(
  { shapes, tileOf, places }: Tiling,
  degrees: Uint8Array,
): Generator<{ shape: number; degree: number; place: number; cells: Int32Array }> {
  const keys = tileOf.map((tile, cell) => (2 * degrees[tile] + shapes[tile]) * PLACE_COUNT + places[cell]);
  const { starts, items } = groupByKey(
    keys,
    keys.reduce((most, key) => Math.max(most, key + 1), 0),
  );
  for (let key = 0; key + 1 < starts.length; key++) {
    for (let first = starts[key]; first < starts[key + 1]; first += CHUNK) {
      const kind = Math.floor(key / PLACE_COUNT);
      yield {
        shape: kind % 2,
        degree: kind >> 1,
        place: key % PLACE_COUNT,
        cells: items.subarray(first, Math.min(starts[key + 1], first + CHUNK)),
      };
    }
  }
}

/** For each cell, the total degree of its tile's polynomials. */
export function totalDegrees({ shapes, tileOf }: Tiling, degrees: Uint8Array): Uint8Array {
  const totals = new Uint8Array(tileOf.length);
  for (let cell = 0; cell < totals.length; cell++)
    totals[cell] = SHAPES[shapes[tileOf[cell]]].totalDegree(degrees[tileOf[cell]]);
  return totals;
}

export function onCells(mesh: Mesh, tiling: Tiling, { degrees, stride, values }: TileModes): BrokenPolynomial {
  const highest = totalDegrees(tiling, degrees).reduce((most, own) => Math.max(most, own));
  const width = modeCount(highest);
  const modes = new Float64Array(mesh.cellCount * width);
  for (const { shape, degree, place, cells } of cellGroups(tiling, degrees)) {
    const table = restriction(shape, degree, place, modeCount(SHAPES[shape].totalDegree(degree)), false);
    const { inputs, outputs } = table;
    const [given, found] = [inputs, outputs].map((size) => new Float64Array(cells.length * size));
    for (let i = 0; i < cells.length; i++)
      for (let k = 0, from = tiling.tileOf[cells[i]] * stride; k < inputs; k++)
        given[i * inputs + k] = values[from + k];
    contract(table, cells.length, null, given, found);
    for (let i = 0; i < cells.length; i++)
      for (let k = 0; k < outputs; k++) modes[cells[i] * width + k] = found[i * outputs + k];
  }
  return { mesh, degree: highest, modes };
}

/** The integrals of data on the cells against each tile's modes up to its degree. */
export function tileMoments(
  tiling: Tiling,
  degrees: Uint8Array,
  areas: Float64Array,
  { width, modes }: Projection,
): TileModes {
  const moments = zeroModes(tiling, degrees);
  const { stride, values } = moments;
  for (const { shape, degree, place, cells } of cellGroups(tiling, degrees)) {
    const table = restriction(
      shape,
      degree,
      place,
      Math.min(width, modeCount(SHAPES[shape].totalDegree(degree))),
      true,
    );
    const { inputs, outputs } = table;
    const [given, found] = [inputs, outputs].map((size) => new Float64Array(cells.length * size));
    for (let i = 0; i < cells.length; i++)
      for (let k = 0; k < inputs; k++) given[i * inputs + k] = areas[cells[i]] * modes[cells[i] * width + k];
    contract(table, cells.length, null, given, found);
    for (let i = 0; i < cells.length; i++)
      for (let k = 0, to = tiling.tileOf[cells[i]] * stride; k < outputs; k++) values[to + k] += found[i * outputs + k];
  }
  return moments;
}

/** Adds, by side, the modes of data on some half-edges, each side's times its `measure`. */
export function addSideModes(
  found: Map<number, Float64Array>,
  sides: Sides,
  halfEdges: readonly number[],
  { width, modes }: Projection,
  degree: number,
  measure: (halfEdge: number) => number,
): Map<number, Float64Array> {
  halfEdges.forEach((halfEdge, i) => {
    const [side, part] = [sides.sideOf[halfEdge], partOf(sides, halfEdge)];
    const own = combine(
      partModes(degree, part, false),
      modes.subarray(i * width, i * width + Math.min(width, degree + 1)),
    );
    found.set(
      side,
      addScaled(
        found.get(side) ?? new Float64Array(degree + 1),
        part === WHOLE ? measure(halfEdge) : measure(halfEdge) / 2,
        own,
      ),
    );
  });
  return found;
}
