// A plate on one mesh, in units that make its width and its bending stiffness about 1, as 32 bits need.

import { plainIntegrand } from "../../data/simplex/integrand.ts";
import { cellItems, type Projected, projectOn } from "../../data/simplex/projection.ts";
import { hatSlope } from "../../element/simplex/simplex.ts";
import { largestMagnitude, middleMagnitude, sum } from "../../element/vectors.ts";
import { type Complex, complexOf, type PartSet, withSides } from "../../mesh/complex.ts";
import { type Frames, framesOf } from "../../mesh/frames.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { sideVector } from "../../reconstruct/stress/bodies.ts";
import { refuseTinyFlux } from "../estimate.ts";
import { EDGES } from "./element.ts";
import { bendingWeights, type Factors, tensorFactors, vectorFactors } from "./factors.ts";
import type { PlateModel, Stiffness } from "./model.ts";

export interface PlateGeometry {
  readonly complex: Complex;
  /** The vertices and edges of the boundary. */
  readonly fixed: PartSet;
}

export interface Edges {
  /** For each edge its two vertices, and the vector from the first to the second. */
  readonly ends: Int32Array;
  readonly vectors: Float64Array;
  /** The energy of a circulation 1 along the edge: of the rotation's bubble, and of the shear strain. */
  readonly bubbleEnergies: Float64Array;
  readonly strainEnergies: Float64Array;
}

export interface PlateSetting extends PlateGeometry {
  readonly model: PlateModel;
  /** The units of length and of energy. All else is in those. */
  readonly length: number;
  readonly energy: number;
  /** 4 area / perimeter. */
  readonly width: number;
  readonly frames: Frames;
  /** By region label. */
  readonly sections: readonly Stiffness[];
  sectionOf(cell: number): Stiffness;
  /** The energy of the reference gradient of a rotation, and of the form of a shear strain. */
  readonly bending: Factors;
  readonly shear: Factors;
  readonly edges: Edges;
  /** The load, in linear modes. */
  readonly sources: Projected;
}

export function plateGeometry(mesh: Mesh): PlateGeometry {
  const complex = complexOf(mesh);
  const { twins } = complex;
  return {
    complex,
    fixed: withSides(
      complex,
      twins.map((_, side) => side).filter((side) => twins[side] < 0),
    ),
  };
}

const times = (values: Float64Array, factor: number): Float64Array => values.map((value) => value * factor);

function edgesOf({ parts, counts, cellCount }: Complex, frames: Frames, sectionOf: (cell: number) => Stiffness): Edges {
  const [ends, vectors] = [new Int32Array(2 * counts[1]), new Float64Array(2 * counts[1])];
  const [bubbleEnergies, strainEnergies, slopes] = [counts[1], counts[1], 6].map((own) => new Float64Array(own));
  const product = (i: number, j: number): number => slopes[i] * slopes[j] + slopes[3 + i] * slopes[3 + j];
  for (let cell = 0; cell < cellCount; cell++) {
    const [{ bending, poisson, shear }, volume] = [sectionOf(cell), frames.volumes[cell]];
    for (let at = 0; at < 6; at++) {
      const column = 4 * cell + Math.floor(at / 3);
      slopes[at] = hatSlope(at % 3, 0) * frames.inverses[column] + hatSlope(at % 3, 1) * frames.inverses[column + 2];
    }
    for (let side = 3 * cell; side < 3 * cell + 3; side++) {
      const [[i, j], edge] = [EDGES[side % 3], parts[1][side]];
      const [x, y] = sideVector(frames, side);
      [ends[2 * edge], ends[2 * edge + 1]] = [parts[0][3 * cell + i], parts[0][3 * cell + j]];
      [vectors[2 * edge], vectors[2 * edge + 1]] = [x, y];
      // ∫ ∇b ⊗ ∇b = 3 |K| Σ ∇λ ⊗ ∇λ for the bubble b, and along the edge the slopes of the λ are -1, 1 and 0.
      const [square, all] = [x * x + y * y, product(0, 0) + product(1, 1) + product(2, 2)];
      bubbleEnergies[edge] += (3 * volume * bending * (((1 - poisson) * all) / 2 + (1 + poisson) / square)) / square;
      strainEnergies[edge] += (volume * shear * (product(i, i) + product(j, j) - product(i, j))) / 6;
    }
  }
  return { ends, vectors, bubbleEnergies, strainEnergies };
}

function widthOf({ twins }: Complex, frames: Frames): number {
  let perimeter = 0;
  for (let side = twins.indexOf(-1); side >= 0; side = twins.indexOf(-1, side + 1))
    perimeter += Math.hypot(...sideVector(frames, side));
  return (4 * sum(frames.volumes)) / perimeter;
}

export function plateSetting(model: PlateModel, mesh: Mesh): PlateSetting {
  const [{ complex, fixed }, { labels }] = [plateGeometry(mesh), mesh.regions];
  const given = framesOf(complex);
  const width = widthOf(complex, given);
  const [length, energy] = [
    2 ** Math.round(Math.log2(width)),
    middleMagnitude(Float64Array.from(model.sections, ({ bending }) => bending)),
  ];
  const frames = {
    dimension: 2,
    volumes: times(given.volumes, length ** -2),
    jacobians: times(given.jacobians, 1 / length),
    inverses: times(given.inverses, length),
    determinants: times(given.determinants, length ** -2),
  };
  const sections = model.sections.map(({ bending, poisson, shear }) => ({
    bending: bending / energy,
    poisson,
    shear: (shear * length ** 2) / energy,
  }));
  const [sectionOf, weights] = [(cell: number): Stiffness => sections[labels[cell]], sections.map(bendingWeights)];
  const sources = projectOn(cellItems(complex), 1, 1, (cell) => plainIntegrand(model.sections[labels[cell]].source));
  refuseTinyFlux(length ** 3 * largestMagnitude(sources.modes), energy);
  for (const values of [sources.modes, sources.remainders, sources.uncertainties, sources.wobbles])
    values.set(times(values, length ** 3 / energy));
  return {
    model,
    complex,
    fixed,
    length,
    energy,
    width: width / length,
    frames,
    sections,
    sectionOf,
    bending: tensorFactors(frames, "field", (cell) => weights[labels[cell]]),
    shear: vectorFactors(frames, "field", (cell) => sectionOf(cell).shear),
    edges: edgesOf(complex, frames, sectionOf),
    sources,
  };
}
