// The auxiliary-space preconditioner of Hiptmair and Xu (2007). Beside the diagonal it has multigrid on each component of
// a linear vector field, and in conductors on the potentials. The higher functions need only the diagonal, since the basis
// keeps gradients apart.

import { elementOf } from "../../element/simplex/element.ts";
import { componentCount } from "../../element/simplex/forms.ts";
import { gramTable, slopeForms } from "../../element/simplex/tables.ts";
import { makeTable, packedIndex, type Table } from "../../element/table.ts";
import { middleMagnitude, sequence } from "../../element/vectors.ts";
import type { AuxiliarySpace, Preconditioning } from "../../linear/cell-system.ts";
import { RowBuilder } from "../../linear/sparse.ts";
import { injection, lumpOnVertices, vertexMatrix } from "../../linear/vertex-matrix.ts";
import { memo } from "../../memo.ts";
import { metricsOf } from "../../mesh/frames.ts";
import { boxOf, boxSize } from "../../mesh/geometry.ts";
import { addRecords, masked, numberBasis } from "../../space/numbering.ts";
import { applyTable, sideBySide } from "../../space/records.ts";
import type { MaxwellMatrices } from "./matrix.ts";
import type { MaxwellSetting } from "./setting.ts";

const diagonalTable = memo((dimension: number): Table => {
  const element = elementOf(dimension, 1, 1);
  const { terms, outputs, values } = gramTable([
    { components: componentCount({ dimension, order: 2 }), fields: slopeForms(element) },
    { components: dimension, fields: element.forms },
  ]);
  return makeTable(terms, 1, element.slots.length, (term) =>
    element.slots.map((_, k) => values[term * outputs + packedIndex(k, k)]),
  );
});

/** For the matrix whose β is `factor` × |β|. */
export function maxwellPreconditioning(
  setting: MaxwellSetting,
  { isFree, ends, numbering: { size } }: MaxwellMatrices,
  factor: number = 1,
): Preconditioning {
  const {
    complex,
    frames,
    mesh: { points, dimension, cellCount },
    mediumOf,
    stiffness,
    hasConductors,
  } = setting;
  const [edgeCount, mass] = [complex.counts[1], setting.mass.map((own) => factor * own)];
  const entries = applyTable(
    diagonalTable(dimension),
    new Float64Array(cellCount).fill(1),
    sideBySide([stiffness, mass], cellCount),
  );
  const diagonal = masked(
    addRecords(numberBasis(complex, elementOf(dimension, 1, 1)), entries, new Float64Array(isFree.length)),
    isFree,
  );

  // A sink of the domain's own scale keeps each matrix definite.
  const least = boxSize(boxOf(points, dimension)) ** -2;
  const reactionOf = (cell: number): number => factor * Math.abs(mediumOf(cell).reaction);
  const metrics = metricsOf(frames, "field", (cell) => mediumOf(cell).reluctivity);
  const sinks = lumpOnVertices(
    complex,
    (cell) => frames.volumes[cell] * (reactionOf(cell) + least * mediumOf(cell).reluctivity),
  );
  const spaces = sequence(dimension, (axis): AuxiliarySpace => {
    const step = (edge: number): number =>
      points[dimension * ends[2 * edge + 1] + axis] - points[dimension * ends[2 * edge] + axis];
    // A component is held only where a fixed edge runs along it.
    const isVertexFree = new Uint8Array(complex.counts[0]).fill(1);
    for (let edge = 0; edge < edgeCount; edge++)
      if (!isFree[edge] && step(edge) !== 0) isVertexFree[ends[2 * edge]] = isVertexFree[ends[2 * edge + 1]] = 0;
    const { matrix, rows } = vertexMatrix(complex, metrics, sinks, isVertexFree);
    const builder = new RowBuilder(isFree.length, matrix.rowCount, 2 * edgeCount);
    for (let entry = 0; entry < isFree.length; entry++) {
      for (let end = 2 * entry; entry < edgeCount && end < 2 * entry + 2; end++)
        if (step(entry) !== 0 && rows[ends[end]] >= 0) builder.add(rows[ends[end]], step(entry) / 2);
      builder.endRow();
    }
    return { matrix, prolongation: builder.finish() };
  });
  if (hasConductors) {
    const potentials = vertexMatrix(
      complex,
      mass,
      lumpOnVertices(complex, (cell) => frames.volumes[cell] * least * reactionOf(cell)),
      isFree.subarray(size),
    );
    spaces.push({ matrix: potentials.matrix, prolongation: injection(potentials, size, isFree.length) });
  }
  return {
    isSmoothed: isFree.slice(0, size).fill(0, 0, edgeCount),
    diagonal,
    spaces,
    magnitude: middleMagnitude(diagonal),
  };
}
