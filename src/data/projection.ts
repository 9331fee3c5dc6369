// Data projected onto the polynomials of every cell, or of a list of boundary edges.

import { degreeOfMode, modeCount } from "../element/modes.ts";
import { combine, dot } from "../element/vectors.ts";
import { showPoint } from "../errors.ts";
import { memo } from "../memo.ts";
import type { Ancestry } from "../mesh/bisect.ts";
import { boundingBox, cellArea, cellCorners, edgeCorners, edgeLength } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Features } from "./features.ts";
import type { Field } from "./field.ts";
import { Projector } from "./projector.ts";

/** Why a bound cannot be given on this mesh, and the cell where refinement may cure that. */
export interface Doubt {
  readonly cell: number;
  readonly reason: string;
}

export interface Projection {
  /** Modes for each item: 1 if the data are constant on all of them. */
  readonly width: number;
  readonly modes: Float64Array;
  /** The degree on each item, if they differ. Higher modes are zero. */
  readonly degrees?: Uint8Array;
  /** The root mean square of the data less the polynomial, or null if that is zero everywhere. */
  readonly remainders: Float64Array | null;
  /** How far each mean may be off through quadrature, or null if none is. */
  readonly uncertainties: Float64Array | null;
  /** Here `cell` is the item's position. */
  readonly doubts: readonly Doubt[];
}

export interface ProjectionOptions {
  /** A degree for each item. None is above the one that is asked for, which sets the width. */
  readonly degrees?: Uint8Array;
  /** The same data on the parent mesh. Cells that were not cut keep their result. */
  readonly previous?: { readonly projection: Projection; readonly ancestry: Ancestry };
  /** For figures that no bound rests on: saves the hunt for switched patches and the check of the means. */
  readonly quick?: boolean;
  /** For a field that is a difference: the size of the terms on an item, whose rounding is not worth resolving. */
  readonly termSize?: (item: number) => number;
}

/** The mean of the data on an item. */
export function meanOf({ width, modes }: Projection, item: number): number {
  return modes[item * width];
}

/** The same data with fewer modes on some items. What is dropped joins the remainder. */
export function truncate(projection: Projection, widthOf: (item: number) => number): Projection {
  const { width } = projection;
  if (width === 1) return projection;
  const modes = projection.modes.slice();
  const remainders = projection.remainders?.slice() ?? new Float64Array(modes.length / width);
  for (let item = 0; item < remainders.length; item++) {
    const dropped = modes.subarray(item * width + widthOf(item), (item + 1) * width);
    remainders[item] = Math.hypot(remainders[item], Math.sqrt(dot(dropped, dropped)));
    dropped.fill(0);
  }
  return { ...projection, modes, remainders: remainders.some((value) => value > 0) ? remainders : null };
}

/** At least ∫ coefficient × w² / ∫ w² for every w of this degree, on a cell (dimension 2) or an edge (1). */
export function ceilingOf(
  { width, modes, remainders }: Pick<Projection, "width" | "modes" | "remainders">,
  item: number,
  dimension: 1 | 2,
  degree: number,
): number {
  // The remainder may be a spike. But w is nowhere above its root mean square times the number of its modes.
  let ceiling = (dimension === 2 ? modeCount(degree) : degree + 1) * (remainders?.[item] ?? 0);
  for (let mode = 0; mode < width; mode++) {
    // The largest value of a mode of degree n is at most (n + 1)^1.5 on a cell, and √(2n + 1) on an edge.
    const height = dimension === 2 ? (degreeOfMode(mode) + 1) ** 1.5 : Math.sqrt(2 * mode + 1);
    ceiling += Math.abs(modes[item * width + mode]) * height;
  }
  return ceiling;
}

function project(
  mesh: Mesh,
  edges: ArrayLike<number> | null,
  fieldOf: (item: number) => Field,
  degree: number,
  { degrees, previous, quick = false, termSize }: ProjectionOptions,
): Projection {
  const count = edges ? edges.length : mesh.cellCount;
  const constants = new Float64Array(count);
  let item = 0;
  for (let value: number | null; item < count; item++) {
    value = fieldOf(item).constant;
    if (value === null) break;
    constants[item] = value;
  }
  if (item === count) return constantProjection(constants);

  const domain = boundingBox(mesh.points);
  const projectorOf = memo((own: number): Projector => new Projector(edges ? 1 : 2, own, domain, !quick));
  const width = edges ? degree + 1 : modeCount(degree);
  const modes = new Float64Array(count * width);
  const remainders = new Float64Array(count);
  const uncertainties = new Float64Array(count);
  const doubts: Doubt[] = [];
  const corners = new Float64Array(edges ? 4 : 6);

  const reusable = previous?.projection.remainders ? previous : null;
  const degreeBefore = (parent: number): number =>
    reusable?.projection.degrees?.[parent] ?? degreeOfMode((reusable?.projection.width ?? 1) - 1);
  const doubted = new Set(reusable?.projection.doubts.map(({ cell }) => cell));
  const extent = edges
    ? domain.maxX - domain.minX + (domain.maxY - domain.minY)
    : (domain.maxX - domain.minX) * (domain.maxY - domain.minY);
  const featuresOf = new Map<Field, readonly Features[]>();
  let meanSquare = 0;
  for (item = 0; item < count; item++) {
    const field = fieldOf(item);
    const ownDegree = degrees ? degrees[item] : degree;
    const parent = reusable?.ancestry.paths[item] === 1 ? reusable.ancestry.parents[item] : -1;
    if (field.constant !== null) {
      modes[item * width] = field.constant;
    } else if (reusable && parent >= 0 && !doubted.has(parent) && degreeBefore(parent) >= ownDegree) {
      const { width: stride, modes: known } = reusable.projection;
      let square = (reusable.projection.remainders?.[parent] ?? 0) ** 2;
      for (let k = 0; k < modeCount(ownDegree); k++) modes[item * width + k] = known[parent * stride + k];
      for (let k = modeCount(ownDegree); k < stride; k++) square += known[parent * stride + k] ** 2;
      remainders[item] = Math.sqrt(square);
      uncertainties[item] = reusable.projection.uncertainties?.[parent] ?? 0;
    } else {
      const projector = projectorOf(ownDegree);
      const own = modes.subarray(item * width, item * width + projector.width);
      if (edges) {
        edgeCorners(mesh, edges[item], corners);
        const length = edgeLength(mesh, edges[item]);
        projector.points.nx = (corners[3] - corners[1]) / length;
        projector.points.ny = (corners[0] - corners[2]) / length;
      } else {
        cellCorners(mesh, item, corners);
      }
      const search = (edge?: Float64Array): Features[] =>
        field.features(edge).filter(({ kind }) => !quick || kind === "steep");
      const features = edges ? search(corners) : (featuresOf.get(field) ?? search());
      if (!edges) featuresOf.set(field, features);
      // The far tail of a peak is steep for ever, and matters to nothing.
      const negligible = 1e-30 * meanSquare + (32 * Number.EPSILON * (termSize?.(item) ?? 0)) ** 2;
      const defeated = features.some((tree) => tree.defeats(boundingBox(corners)));
      projector.project(field, defeated ? [] : features, corners, defeated ? Infinity : negligible, own);

      remainders[item] = projector.remainder;
      uncertainties[item] = projector.uncertainty;
      if (defeated) {
        doubts.push({
          cell: item,
          reason: `${field.label} has a feature too thin to integrate on the cell at ${showPoint(corners[0], corners[1])}`,
        });
      } else if (projector.trouble) {
        const reason = `${field.label} is not square integrable, or varies too fast to integrate, near ${showPoint(...projector.trouble)}`;
        doubts.push({ cell: item, reason });
      }
    }
    meanSquare += (modes[item * width] ** 2 * (edges ? edgeLength(mesh, edges[item]) : cellArea(mesh, item))) / extent;
  }
  return {
    width,
    modes,
    degrees,
    remainders,
    uncertainties: uncertainties.some((value) => value > 0) ? uncertainties : null,
    doubts,
  };
}

export function projectOnCells(
  mesh: Mesh,
  fieldOf: (cell: number) => Field,
  degree: number,
  options: ProjectionOptions = {},
): Projection {
  return project(mesh, null, fieldOf, degree, options);
}

/** `fieldOf` takes a position in the list of half-edges. Modes run along each half-edge. */
export function projectOnEdges(
  mesh: Mesh,
  halfEdges: ArrayLike<number>,
  fieldOf: (position: number) => Field,
  degree: number,
  options: ProjectionOptions = {},
): Projection {
  return project(mesh, halfEdges, fieldOf, degree, options);
}

/** Data with these values, each constant on its item. */
export function constantProjection(modes: Float64Array): Projection {
  return { width: 1, modes, remainders: null, uncertainties: null, doubts: [] };
}

/** The sum, with `width` modes of which an item keeps `widthOf`. What is dropped joins the remainder. */
export function addProjections(
  parts: readonly Projection[],
  width: number,
  widthOf: (item: number) => number,
): Projection {
  const count = parts[0].modes.length / parts[0].width;
  const [modes, remainders] = [new Float64Array(count * width), new Float64Array(count)];
  const own = new Float64Array(Math.max(width, ...parts.map((part) => part.width)));
  for (let item = 0; item < count; item++) {
    own.fill(0);
    let [left, dropped] = [0, 0];
    for (const part of parts) {
      for (let k = 0, from = item * part.width; k < part.width; k++) own[k] += part.modes[from + k];
      left += part.remainders?.[item] ?? 0;
    }
    const kept = widthOf(item);
    for (let k = 0; k < kept; k++) modes[item * width + k] = own[k];
    for (let k = kept; k < own.length; k++) dropped += own[k] * own[k];
    remainders[item] = left + Math.sqrt(dropped);
  }
  const uncertain = parts.flatMap(({ uncertainties }) => (uncertainties ? [uncertainties] : []));
  return {
    width,
    modes,
    remainders,
    uncertainties:
      uncertain.length > 0
        ? combine(
            uncertain,
            uncertain.map(() => 1),
          )
        : null,
    doubts: parts.flatMap(({ doubts }) => doubts),
  };
}
