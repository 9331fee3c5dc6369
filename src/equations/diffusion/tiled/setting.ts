// The problem's data on tiles. They are projected on the cells, as the bounds need them, and summed from there.

import { type Projection, projectOnEdges } from "../../../data/projection.ts";
import { SHAPES } from "../../../element/shapes.ts";
import type { Ancestry } from "../../../mesh/bisect.ts";
import { edgeLength } from "../../../mesh/geometry.ts";
import { cellOf } from "../../../mesh/mesh.ts";
import { findSides, startVertex } from "../../../mesh/sides.ts";
import { plainTiling } from "../../../mesh/tiling.ts";
import { createSpace } from "../../../space/space.ts";
import { addSideModes, type TileModes, type TileSpace, tileMoments, totalDegrees } from "../../../space/tiles.ts";
import type { Layout } from "../../method.ts";
import { type Coefficients, measureCells, projectCoefficients } from "../coefficients.ts";
import { interpolateDirichlet } from "../dirichlet.ts";
import type { Setting } from "../discretise.ts";
import { conductivity, type DiffusionModel } from "../model.ts";
import { findPieces } from "../pieces.ts";

/** The patch problems fit a shader's variables up to this degree. */
const MOST_PATCH_DEGREE = 12;

export interface TileSetting extends Setting {
  readonly space: TileSpace;
  /** By tile: a cell of it; the metric; the area; and √det A. */
  readonly cellOfTile: Int32Array;
  readonly metrics: Float64Array;
  readonly areas: Float64Array;
  readonly conductivities: Float64Array;
  /** Tiles whose level is tied to zero: one on each floating piece, where nothing else holds it. */
  readonly pins: ReadonlySet<number>;
  /** Integrals against the modes. Those of the reaction go to twice the degree, unless it is constant on each cell. */
  readonly source: TileModes;
  readonly reaction: TileModes | null;
  /** By side: the same of the Neumann and ambient inflow, and of the Robin coefficient; the modes of the Dirichlet data. */
  readonly inflows: ReadonlyMap<number, Float64Array>;
  readonly transfers: ReadonlyMap<number, Float64Array>;
  readonly values: ReadonlyMap<number, Float64Array>;
}

export function tileSpace({ mesh, degrees, tiling = plainTiling(mesh) }: Layout, held: readonly number[]): TileSpace {
  const ofTiles = new Uint8Array(tiling.count);
  for (let cell = 0; cell < degrees.length; cell++) ofTiles[tiling.tileOf[cell]] = degrees[cell];
  return { mesh, tiling, sides: findSides(mesh, tiling, held), degrees: ofTiles };
}

/** The solution that is reported has `raise` degrees more than the layout says. */
export function tileSetting(
  model: DiffusionModel,
  layout: Layout,
  raise: number,
  previous: { readonly coefficients: Coefficients; readonly ancestry: Ancestry } | null,
): TileSetting {
  const { mesh, tiling = plainTiling(mesh) } = layout;
  const { count, shapes, tileOf } = tiling;
  const cellOfTile = new Int32Array(count);
  for (let cell = 0; cell < tileOf.length; cell++) cellOfTile[tileOf[cell]] = cell;
  const raised = Uint8Array.from(cellOfTile, (cell) => layout.degrees[cell] + raise);
  const degrees = totalDegrees(tiling, raised).map((degree) => Math.min(degree, MOST_PATCH_DEGREE));
  const coefficients = projectCoefficients(model, mesh, degrees, previous);
  const { dirichlet, neumann, robin } = coefficients.boundary;
  const pieces = findPieces(mesh, coefficients, false);
  const space = tileSpace({ ...layout, tiling }, dirichlet.halfEdges);
  const { sides } = space;

  const cells = new Int32Array(3 * count);
  for (let tile = 0; tile < count; tile++)
    for (let k = 0; k < 3; k++)
      cells[3 * tile + k] = startVertex(mesh, sides, 4 * tile + (k < 2 ? k : 2 + shapes[tile]));
  const labels = cellOfTile.map((cell) => mesh.regions.labels[cell]);
  const { metrics, areas } = measureCells(model, {
    points: mesh.points,
    cells,
    cellCount: count,
    regions: { ...mesh.regions, labels },
  });
  for (let tile = 0; tile < count; tile++) areas[tile] *= 2 * SHAPES[shapes[tile]].area;
  const ofLabel = model.materials.map(conductivity);

  const source = tileMoments(tiling, space.degrees, coefficients.areas, coefficients.source);
  for (let tile = 0; tile < count; tile++)
    source.values[tile * source.stride] -= areas[tile] * pieces.list[pieces.ofCell[cellOfTile[tile]]].excess;
  const { reaction, transfer } = coefficients;
  const highest = space.degrees.reduce((most, degree) => Math.max(most, degree));
  const onSides = (degree: number, ...lists: [readonly number[], Projection][]): Map<number, Float64Array> =>
    lists.reduce(
      (found, [halfEdges, data]) =>
        addSideModes(
          found,
          sides,
          halfEdges,
          data,
          degree,
          (own) => edgeLength(mesh, own) * (sides.halfEdges[2 * sides.sideOf[own] + 1] < 0 ? 1 : 2),
        ),
      new Map(),
    );
  const given = projectOnEdges(mesh, dirichlet.halfEdges, (i) => dirichlet.conditions[i].value, highest, {
    quick: true,
  });
  return {
    model,
    mesh,
    degrees,
    coefficients,
    pieces,
    // The potential is one degree up.
    dirichlet: interpolateDirichlet(
      createSpace(
        mesh,
        degrees.map((degree) => degree + 1),
        dirichlet.halfEdges,
      ),
      dirichlet,
    ),
    space,
    cellOfTile,
    metrics,
    areas,
    conductivities: Float64Array.from(labels, (label) => ofLabel[label]),
    pins: new Set(
      pieces.list.flatMap(({ hold, vertex }) =>
        hold === "floating" ? [tileOf[cellOf(mesh.cells.indexOf(vertex))]] : [],
      ),
    ),
    source,
    reaction:
      reaction &&
      tileMoments(
        tiling,
        space.degrees.map((degree) => (reaction.width > 1 ? 2 * degree : 0)),
        coefficients.areas,
        reaction,
      ),
    inflows: onSides(highest, [neumann.halfEdges, coefficients.neumann], [robin.halfEdges, coefficients.supply]),
    transfers: onSides(transfer.width > 1 ? 2 * highest : 0, [robin.halfEdges, transfer]),
    values: addSideModes(new Map(), sides, dirichlet.halfEdges, given, highest, () => 1),
  };
}
