// What Maxwell's equations need of a mesh before any data are integrated.

import type { Field } from "../../data/field.ts";
import { type Complex, complexOf, cutOpen, type PartSet, withCells, withSides } from "../../mesh/complex.ts";
import { type Frames, framesOf, type Meaning } from "../../mesh/frames.ts";
import { ownerCell } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import type { MaxwellModel, Medium } from "./model.ts";

export interface MaxwellGeometry {
  readonly model: MaxwellModel;
  readonly mesh: Mesh;
  readonly complex: Complex;
  readonly frames: Frames;
  mediumOf(cell: number): Medium;
  /** The sides of perfect conductors, their data, and their parts. */
  readonly fixedSides: readonly number[];
  readonly fixedFields: readonly (readonly Field[])[];
  readonly fixed: PartSet;
  /** The parts that touch a conductor. */
  readonly conducting: PartSet;
  readonly hasConductors: boolean;
  readonly hasInsulators: boolean;
  /** What curl u stands for as a form of order 2, and χ curl u as one of order dimension - 2. */
  readonly curlProxy: Meaning;
  readonly fieldProxy: Meaning;
}

/** Where H and the current live. They may jump across a perfect conductor inside. */
export interface DualGeometry {
  readonly complex: Complex;
  /** The parts of the natural boundary, and those that touch an insulator. */
  readonly natural: PartSet;
  readonly insulating: PartSet;
}

export function maxwellGeometry(model: MaxwellModel, mesh: Mesh): MaxwellGeometry {
  const complex = complexOf(mesh);
  const { twins, labels, dimension } = complex;
  const mediumOf = (cell: number): Medium => model.media[mesh.regions.labels[cell]];
  const [fixedSides, fixedFields]: [number[], (readonly Field[])[]] = [[], []];
  for (let side = 0; side < twins.length; side++) {
    const fields =
      (twins[side] < 0 || labels[side] > 0) &&
      model.condition(labels[side], mesh.regions.labels[ownerCell(mesh, side)], twins[side] < 0);
    if (!fields) continue;
    fixedSides.push(side);
    fixedFields.push(fields);
  }
  const conducting = withCells(complex, (cell) => mediumOf(cell).reaction !== 0);
  return {
    model,
    mesh,
    complex,
    frames: framesOf(complex),
    mediumOf,
    fixedSides,
    fixedFields,
    fixed: withSides(complex, fixedSides),
    conducting,
    hasConductors: conducting[dimension].includes(1),
    hasInsulators: conducting[dimension].includes(0),
    curlProxy: dimension === 3 ? "flux" : "density",
    fieldProxy: dimension === 3 ? "field" : "scalar",
  };
}

export function dualGeometry({ complex: whole, fixedSides, mediumOf }: MaxwellGeometry): DualGeometry {
  const [complex, fixed, sides] = [cutOpen(whole, fixedSides), new Set(fixedSides), [] as number[]];
  for (let side = 0; side < whole.twins.length; side++) if (whole.twins[side] < 0 && !fixed.has(side)) sides.push(side);
  return {
    complex,
    natural: withSides(complex, sides),
    insulating: withCells(complex, (cell) => mediumOf(cell).reaction === 0),
  };
}
