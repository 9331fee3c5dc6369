// Values of piecewise polynomials at points, on triangles and on tetrahedra.

import { simplexModes } from "../element/simplex/modes.ts";
import { dot, sequence } from "../element/vectors.ts";
import { createLocator } from "../mesh/locate.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { createSolidLocator, type Site } from "../mesh/solid/locate.ts";

/** Gives null outside the mesh. */
export type SiteFinder = (place: readonly number[]) => Site | null;

export function createSiteFinder(mesh: Mesh): SiteFinder {
  if (mesh.dimension === 3) return createSolidLocator(mesh);
  const locate = createLocator(mesh);
  return ([x, y]: readonly number[]): Site | null => {
    const found = locate(x, y);
    return found && { cell: found.cell, point: [1 - found.x - found.y, found.x, found.y] };
  };
}

/** Each component of a field, whose modes follow the mesh's order of each cell's vertices. */
export function valuesAtSite(
  { dimension, cellCount }: Mesh,
  degree: number,
  modes: Float64Array,
  { cell, point }: Site,
): number[] {
  const basis = simplexModes(dimension, degree, point);
  const components = modes.length / cellCount / basis.length;
  return sequence(components, (k) => dot(basis, modes.subarray((cell * components + k) * basis.length)));
}
