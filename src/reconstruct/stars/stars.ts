// The cells round each vertex of a complex, as one complex of separate stars. Problems on all of them are one problem
// on that, which the general kernels solve whatever the size of a star.

import { contract } from "../../backend/cpu/contract.ts";
import { partsOf } from "../../element/simplex/simplex.ts";
import type { Table } from "../../element/table.ts";
import { sequence } from "../../element/vectors.ts";
import type { Incidence, PartSet } from "../../mesh/complex.ts";
import { groupByKey } from "../../mesh/topology.ts";
import { familyOffsets, type Numbering } from "../../space/numbering.ts";

/** Its cells are in order of the corner at the centre. It has only the parts that touch their star's centre. */
export interface Stars extends Incidence {
  /** Where the cells of each corner begin, and the end. */
  readonly runs: readonly number[];
  /** By dimension, each part's number in the whole complex. */
  readonly origins: readonly Int32Array[];
  readonly cells: Int32Array;
}

function build(complex: Incidence, corners: readonly number[][], numbers: readonly Int32Array[]): Stars {
  const { dimension } = complex;
  const runs = [0];
  for (const own of corners) runs.push(runs[runs.length - 1] + own.length);
  const cells = new Int32Array(runs[dimension + 1]);
  for (const [corner, own] of corners.entries()) cells.set(own, runs[corner]);
  const numbered = sequence(dimension, (own) => {
    const list = partsOf(dimension, own);
    const [parts, origins] = [
      new Int32Array(cells.length * list.length).fill(-1),
      new Int32Array(cells.length * list.length),
    ];
    let count = 0;
    const [given, known] = [complex.parts[own], numbers[own]];
    for (let corner = 0; corner <= dimension; corner++) {
      const positions = Int32Array.from(list, (vertices) => vertices.indexOf(corner));
      for (let item = runs[corner]; item < runs[corner + 1]; item++) {
        for (let part = 0; part < list.length; part++) {
          if (positions[part] < 0) continue;
          const origin = given[cells[item] * list.length + part];
          const key = origin * (own + 1) + positions[part];
          if (known[key] < 0) {
            known[key] = count;
            origins[count++] = origin;
          }
          parts[item * list.length + part] = known[key];
        }
      }
    }
    return { parts, origins: origins.slice(0, count) };
  });
  const origins = [...numbered.map((own) => own.origins), cells];
  return {
    dimension,
    cellCount: cells.length,
    counts: origins.map((own) => own.length),
    parts: [...numbered.map((own) => own.parts), cells.map((_, item) => item)],
    signs: new Int8Array(cells.length).map((_, item) => complex.signs[cells[item]]),
    runs,
    origins,
    cells,
  };
}

/** All stars, in chunks of about so many cells. */
export function* starsOf(complex: Incidence, chunkCells: number): Generator<Stars> {
  const {
    dimension,
    counts,
    parts: [vertices],
  } = complex;
  const { starts, items } = groupByKey(vertices, counts[0]);
  const numbers = sequence(dimension, (own) => new Int32Array(counts[own] * (own + 1)).fill(-1));
  let [corners, count] = [sequence(dimension + 1, (): number[] => []), 0];
  // Vertices come as the cells first name them, so that a chunk lies close together.
  for (let first = 0; first < vertices.length; first++) {
    const vertex = vertices[first];
    if (items[starts[vertex]] !== first) continue;
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++, count++)
      corners[items[at] % (dimension + 1)].push(Math.floor(items[at] / (dimension + 1)));
    if (count < chunkCells) continue;
    yield build(complex, corners, numbers);
    [corners, count] = [corners.map(() => []), 0];
  }
  if (count > 0) yield build(complex, corners, numbers);
}

/** Applies to each cell's record the table of its corner. */
export function byCorner(
  { runs, cellCount }: Stars,
  tableOf: (corner: number) => Table,
  records: Float64Array,
): Float64Array {
  const { inputs, outputs } = tableOf(0);
  const out = new Float64Array(cellCount * outputs);
  for (let corner = 0; corner + 1 < runs.length; corner++)
    contract(
      tableOf(corner),
      runs[corner + 1] - runs[corner],
      null,
      records.subarray(runs[corner] * inputs),
      out.subarray(runs[corner] * outputs),
    );
  return out;
}

/** The stars' parts that come from those of a set. */
export function partsInStars({ origins }: Stars, set: PartSet): PartSet {
  return origins.map((own, dimension) => {
    const isIn = new Uint8Array(own.length);
    for (let part = 0; part < own.length; part++) isIn[part] = set[dimension][own[part]];
    return isIn;
  });
}

/** Adds the fields of the stars into a field on the whole complex. */
export function addStars(
  stars: Stars,
  { basis, offsets }: Numbering,
  vector: Float64Array,
  complex: Incidence,
  whole: Float64Array,
): void {
  const wholeOffsets = familyOffsets(complex, basis);
  for (let family = 0; family < basis.families.length; family++) {
    const { dimension, width } = basis.families[family];
    const [origins, first] = [stars.origins[dimension], wholeOffsets[family]];
    for (let part = 0, at = offsets[family]; part < origins.length; part++)
      for (let to = first + origins[part] * width, end = at + width; at < end; ) whole[to++] += vector[at++];
  }
}
