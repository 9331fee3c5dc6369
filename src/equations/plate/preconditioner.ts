// A block preconditioner for the plate's system, after Arnold, Falk and Winther (1997). With κ the stiffness of the whole
// plate against a slope, and M the diagonal of the Whitney fields' mass matrix, its blocks are
//
//   rotation     multigrid on each component, and the diagonal on the bubbles
//   deflection   multigrid for -div κ ∇
//   strain       (S M)⁻¹
//   force        κ M + rotᵀ (1 / D + rot (S M)⁻¹ rotᵀ)⁻¹ rot, with multigrid on the cells for the inverse.

import type { AuxiliarySpace, Preconditioning } from "../../linear/cell-system.ts";
import { type DiffusionMatrix, RowBuilder, withRowSums } from "../../linear/sparse.ts";
import { injection, vertexMatrix } from "../../linear/vertex-matrix.ts";
import { outwardSign } from "../../mesh/complex.ts";
import { metricsOf } from "../../mesh/frames.ts";
import { groupByKey } from "../../mesh/topology.ts";
import type { PlateSetting } from "./setting.ts";
import type { PlateSystem } from "./system.ts";

/** In a thin plate κ is this × D / width². */
const SLOPE_STIFFNESS = 10;

/** A network's matrix. Link k joins rows `ends[2k]` and `ends[2k + 1]`, of which a negative one is the ground. */
function networkMatrix(ends: Int32Array, conductances: Float64Array, sinks: Float64Array): DiffusionMatrix {
  const count = sinks.length;
  const [{ starts, items }, rows] = [groupByKey(ends, count), new RowBuilder(count, count, count + ends.length)];
  for (let row = 0; row < count; row++) {
    rows.add(row, 0);
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      if (ends[items[at] ^ 1] < 0) sinks[row] += conductances[items[at] >> 1];
      else rows.add(ends[items[at] ^ 1], -conductances[items[at] >> 1]);
    }
    rows.endRow();
  }
  return withRowSums(rows.finish(), sinks);
}

/** The forces that are curls of a function with one value on each cell. */
function curlSpace({ complex, frames, edges, sectionOf }: PlateSetting, { unknowns }: PlateSystem): AuxiliarySpace {
  const { twins, parts, counts, cellCount } = complex;
  const cells = new Int32Array(2 * counts[1]).fill(-1);
  for (let side = 0; side < twins.length; side++)
    if (twins[side] >= 0) cells[2 * parts[1][side] + Number(outwardSign(complex, side) < 0)] = Math.floor(side / 3);
  const rows = new RowBuilder(unknowns.length, cellCount, cells.length);
  for (let edge = -unknowns.force; edge < counts[1]; edge++) {
    if (edge >= 0 && cells[2 * edge] >= 0)
      for (let end = 0; end < 2; end++) rows.add(cells[2 * edge + end], 1 - 2 * end);
    rows.endRow();
  }
  const matrix = networkMatrix(
    cells,
    edges.strainEnergies.map((own) => 1 / own),
    frames.volumes.map((volume, cell) => volume / sectionOf(cell).bending),
  );
  return { matrix, prolongation: rows.finish() };
}

/** κ M on each edge: bending and shear give way in series. */
function slopeEnergies({ complex, edges, sections, sectionOf, width }: PlateSetting): Float64Array {
  const bending = (SLOPE_STIFFNESS * Math.min(...sections.map((own) => own.bending))) / width ** 2;
  const shears = new Float64Array(complex.counts[1]);
  complex.parts[1].forEach((edge, side) => {
    shears[edge] = Math.max(shears[edge], sectionOf(Math.floor(side / 3)).shear);
  });
  return edges.strainEnergies.map((own, edge) => own / (1 + shears[edge] / bending));
}

export function platePreconditioning(setting: PlateSetting, system: PlateSystem): Preconditioning {
  const [{ complex, frames, fixed, edges, sectionOf }, { unknowns, isFree }] = [setting, system];
  const [slopes, isInner] = [slopeEnergies(setting), fixed[0].map((own) => 1 - own)];
  const diagonal = new Float64Array(unknowns.length);
  diagonal.set(edges.bubbleEnergies, unknowns.bubble);
  diagonal.set(edges.strainEnergies, unknowns.strain);
  diagonal.set(
    slopes.map((own) => 1 / own),
    unknowns.force,
  );
  // A component is as stiff as D along its axis, and D (1 - ν) / 2 across it.
  const metrics = metricsOf(frames, "field", (cell) => (sectionOf(cell).bending * (3 - sectionOf(cell).poisson)) / 4);
  const rotations = [unknowns.rotationX, unknowns.rotationY].map((first) => ({
    first,
    ...vertexMatrix(complex, metrics, new Float64Array(isInner.length), isInner),
  }));
  const [{ rows, matrix }] = rotations;
  const deflection = networkMatrix(
    edges.ends.map((vertex) => rows[vertex]),
    slopes,
    new Float64Array(matrix.rowCount),
  );
  const spaces = [...rotations, { first: unknowns.deflection, rows, matrix: deflection }].map((own) => ({
    matrix: own.matrix,
    prolongation: injection(own, own.first, unknowns.length),
  }));
  return {
    isSmoothed: new Uint8Array(0),
    diagonal: diagonal.map((own, at) => own * isFree[at]),
    spaces: [...spaces, curlSpace(setting, system)],
    isIndefinite: true,
    magnitude: 1,
  };
}
