// Weighted interior penalties with upwinding (Ern, Stephansen and Vohralík, 2010). A face's slots are the modes of the
// jump j, of the weighted average a of A∇u·n, and of the trace w on its own side. With b·n split into its positive and
// negative parts, its terms are
//
//   ⟨π j(u) - a(u), j(v)⟩ - θ ⟨j(u), a(v)⟩ + ⟨(b·n)⁺ j(u), j(v)⟩ - ⟨b·n j(u), w(v)⟩.

import { intervalModes } from "../../element/modes.ts";
import { intervalRule } from "../../element/quadrature.ts";
import { SHAPES } from "../../element/shapes.ts";
import type { Table } from "../../element/table.ts";
import { makeTable } from "../../element/table.ts";
import { sequence } from "../../element/vectors.ts";
import type { SparseMatrix } from "../../linear/sparse.ts";
import { addRow, RowBuilder } from "../../linear/sparse.ts";
import { memo } from "../../memo.ts";
import { endVertex, hangingSides, startVertex } from "../../mesh/sides.ts";
import { groupByKey } from "../../mesh/topology.ts";
import type { Space } from "../../space/space.ts";
import type { PenaltyScheme } from "../diffusion/tiled/penalty.ts";
import { traceTable } from "../diffusion/tiled/penalty-operator.ts";
import type { Scheme } from "../diffusion/tiled/scheme.ts";
import { segmentFlows } from "./flow.ts";
import { convectedScheme, slotRanges } from "./scheme.ts";
import { convectedTiles, splitRecords } from "./tile-terms.ts";

/** Its weights are 1; π; then (b·n)⁺ and b·n at width + 1 Gauss points. All but the first are times the length. */
const faceTable = memo((width: number, theta: number): Table => {
  const { count, x, weights } = intervalRule(width + 1);
  const blocks = (...entries: [number, number, (n: number, m: number) => number][]): Float64Array => {
    const matrix = new Float64Array(9 * width * width);
    for (const [test, trial, entry] of entries)
      for (let n = 0; n < width; n++)
        for (let m = 0; m < width; m++) matrix[(test * width + n) * 3 * width + trial * width + m] = entry(n, m);
    return matrix;
  };
  const diagonal =
    (value: number) =>
    (n: number, m: number): number =>
      n === m ? value : 0;
  const atPoint =
    (test: number, sign: number) =>
    (k: number): Float64Array => {
      const modes = intervalModes(width - 1, x[k], new Float64Array(width));
      return blocks([test, 0, (n, m) => sign * weights[k] * modes[n] * modes[m]]);
    };
  const rows = [
    blocks([0, 1, diagonal(-1)], [1, 0, diagonal(-theta)]),
    blocks([0, 0, diagonal(1)]),
    ...sequence(count, atPoint(0, 1)),
    ...sequence(count, atPoint(2, -1)),
  ];
  return makeTable(rows.length, 1, 9 * width * width, (term) => rows[term]);
});

/** From the tiles' modes to their traces. */
function traceMatrix({ setting: { metrics }, batches, faces, load }: PenaltyScheme): SparseMatrix {
  const builder = new RowBuilder(faces.fromTraces.columnCount, load.length, 3 * faces.fromTraces.columnCount);
  for (const { shape, degree, members, size, firstInner } of batches) {
    const { inputs, values } = traceTable(shape, degree, true);
    const term = inputs * size;
    for (let i = 0; i < members.length; i++) {
      const metric = 3 * members[i];
      for (let row = 0, at = 0; row < inputs; row++, builder.endRow()) {
        for (let k = 0; k < size; k++, at++) {
          const entry =
            metrics[metric] * values[at] +
            metrics[metric + 1] * values[term + at] +
            metrics[metric + 2] * values[2 * term + at] +
            values[3 * term + at];
          if (entry !== 0) builder.add(firstInner + i * size + k, entry);
        }
      }
    }
  }
  return builder.finish();
}

/** The interpolant at each tile's corners. A hanging node takes the mean of its side's ends. */
function cornerInterpolation(
  {
    setting: {
      mesh,
      space: { sides },
    },
    batches,
    load,
  }: PenaltyScheme,
  { vertexDofs, freeVertices }: Space,
): SparseMatrix {
  const [builder, hanging] = [new RowBuilder(load.length, freeVertices, 3 * load.length), hangingSides(mesh, sides)];
  const add = (vertex: number, weight: number): void => {
    if (hanging[vertex] >= 0)
      for (const end of [startVertex, endVertex]) add(end(mesh, sides, hanging[vertex]), weight / 2);
    else if (vertexDofs[vertex] < freeVertices) builder.add(vertexDofs[vertex], weight);
  };
  for (const { shape, members, size } of batches) {
    const hats = SHAPES[shape].lagrange(1);
    for (const tile of members)
      for (let k = 0; k < size; k++, builder.endRow())
        for (let corner = 0; k < hats[0].length && corner < hats.length; corner++)
          add(startVertex(mesh, sides, 4 * tile + corner), hats[corner][k]);
  }
  return builder.finish();
}

export function upwindScheme(base: PenaltyScheme): Scheme {
  const { setting, faces, load, theta } = base;
  const { model, mesh, space, cellOfTile } = setting;
  const { starts, sides, fromTraces } = faces;
  const traces = traceMatrix(base);
  const slotCount = load.length + 1.5 * fromTraces.rowCount;
  const [builder, offsets] = [new RowBuilder(slotCount, load.length, 4 * slotCount), new Float64Array(slotCount)];
  for (let unknown = 0; unknown < load.length; unknown++, builder.endRow()) builder.add(unknown, 1);
  const { batches } = convectedTiles(setting, "modal", base.batches, false);
  const byWidth = groupByKey(
    sides.map((_, face) => (starts[face + 1] - starts[face]) / 2),
    256,
  );
  for (let width = 1, slot = load.length; width < 256; width++) {
    const members = byWidth.items.subarray(byWidth.starts[width], byWidth.starts[width + 1]);
    if (members.length === 0) continue;
    const flows = segmentFlows(
      model,
      members.length,
      (i, ends) => {
        const side = sides[members[i]];
        const [start, end] = [startVertex(mesh, space.sides, side), endVertex(mesh, space.sides, side)];
        for (let axis = 0; axis < 2; axis++)
          [ends[axis], ends[2 + axis]] = [mesh.points[2 * start + axis], mesh.points[2 * end + axis]];
        return mesh.regions.labels[cellOfTile[side >> 2]];
      },
      width + 1,
    );
    const table = faceTable(width, theta);
    const weights = new Float64Array(members.length * table.terms);
    for (let i = 0, at = 0; i < members.length; i++, slot += 3 * width) {
      const face = members[i];
      weights[at++] = 1;
      weights[at++] = faces.penalties[face];
      for (let k = i * (width + 1); k < (i + 1) * (width + 1); k++) weights[at++] = Math.max(0, flows[k]);
      for (let k = i * (width + 1); k < (i + 1) * (width + 1); k++) weights[at++] = flows[k];
      for (let kind = 0; kind < 2; kind++)
        for (let row = starts[face] + kind; row < starts[face + 1]; row += 2, builder.endRow())
          builder.addRows(
            traces,
            fromTraces.columns,
            fromTraces.values,
            fromTraces.starts[row],
            fromTraces.starts[row + 1],
          );
      for (let n = 0; n < width; n++, builder.endRow()) {
        offsets[slot + n] = base.offsets[starts[face] + 2 * n];
        // A jump's first entry is its own side's.
        if (n <= space.degrees[sides[face] >> 2])
          addRow(builder, traces, fromTraces.columns[fromTraces.starts[starts[face] + 2 * n]]);
      }
    }
    batches.push(...splitRecords({ table, weights }));
  }
  return convectedScheme(base, {
    toSlots: builder.finish(),
    batches,
    load,
    offsets,
    slotRanges: slotRanges(base.batches, space.tiling.count),
    isFree: () => true,
    prolongation: (coarse: Space) => cornerInterpolation(base, coarse),
  });
}
