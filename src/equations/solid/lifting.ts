// Bounds the energy of a function that makes up what the solution misses of the Dirichlet data. Each edge's and face's
// misfit is blended into its cells, as the basis functions are. Where polynomials resolve the data that is a polynomial.
// Elsewhere it is integrated point by point, which serves data as rough as r^0.1 at a vertex.

import { coordinatesOf, type Field, makePoints, type Points } from "../../data/field.ts";
import { differenceField } from "../../data/function-field.ts";
import type { Doubt } from "../../data/projection.ts";
import type { Integrand } from "../../data/simplex/integrand.ts";
import { cellItems, type Items, meanSquare, NORM_ONLY, projectOn, sideItems } from "../../data/simplex/projection.ts";
import type { Element } from "../../element/simplex/element.ts";
import { modeTotal, simplexModes } from "../../element/simplex/modes.ts";
import { embedPoint, partIndex, partsOf } from "../../element/simplex/simplex.ts";
import { valueTable } from "../../element/simplex/tables.ts";
import { dot, sequence } from "../../element/vectors.ts";
import { InputError } from "../../errors.ts";
import { partsOnSide } from "../../mesh/complex.ts";
import { partPlaces, sideGeometry } from "../../mesh/frames.ts";
import { boxOf } from "../../mesh/geometry.ts";
import { extendMisfit } from "../../space/boundary-values.ts";
import { type Numbering, toRecords } from "../../space/numbering.ts";
import { applyTable } from "../../space/records.ts";
import { energySquares, rootOf, slopesOf } from "./forms.ts";
import { findJump, type SolidJump } from "./jumps.ts";
import type { SolidSetting } from "./setting.ts";

export interface SolidLifting {
  /** By cell. */
  readonly norms: Float64Array;
  readonly jumps: readonly SolidJump[];
  readonly doubts: readonly Doubt[];
}

/** For each point, a value and its derivatives by the four barycentric coordinates. */
type Jets = Float64Array[];

/** The blended misfit on one cell. */
class Blend {
  private readonly places: Float64Array;
  private readonly slopes: Float64Array;

  /** `itemsOn` has, for edges and for faces, a Dirichlet side that each of those on the boundary lies on. */
  constructor(
    private readonly setting: SolidSetting,
    private readonly itemsOn: readonly ReadonlyMap<number, number>[],
    private readonly slopeOf: (field: Field, axis: number) => Field,
    private readonly cell: number,
    private readonly modes: Float64Array,
  ) {
    this.places = partPlaces(setting.complex, cell, 3, 0);
    this.slopes = slopesOf({ degree: setting.degree, modes });
  }

  at(points: readonly Float64Array[]): Jets {
    const total = points.map(() => new Float64Array(5));
    for (const vertices of [...partsOf(3, 1), ...partsOf(3, 2)]) this.add(total, 1, vertices, points);
    return total;
  }

  /** Π (λ_i / y_i) × the part's own misfit at y, which is the point of the part straight below. */
  private add(total: Jets, sign: number, vertices: readonly number[], points: readonly Float64Array[]): void {
    const own = vertices.length - 1;
    const item = this.itemsOn[own - 1].get(
      this.setting.complex.parts[own][this.cell * partsOf(3, own).length + partIndex(3, vertices)],
    );
    if (item === undefined) return;
    const below = points.map((point) => {
      const shift = (1 - vertices.reduce((inside, k) => inside + point[k], 0)) / vertices.length;
      return embedPoint(
        3,
        vertices,
        vertices.map((k) => point[k] + shift),
      );
    });
    const misfits = this.misfitAt(item, vertices, below);
    if (own === 2)
      for (const left of vertices)
        this.add(
          misfits,
          -1,
          vertices.filter((k) => k !== left),
          below,
        );
    points.forEach((point, i) => {
      const [y, jet] = [below[i], misfits[i]];
      const factorWithout = (left: number): number =>
        vertices.reduce((product, k) => (product * (k === left ? 1 : point[k])) / y[k], sign);
      const inner = vertices.map((k) => jet[1 + k] - jet[0] / y[k]);
      const mean = inner.reduce((a, b) => a + b) / inner.length;
      total[i][0] += factorWithout(-1) * jet[0];
      vertices.forEach((k, place) => {
        total[i][1 + k] += factorWithout(-1) * (inner[place] - mean) + factorWithout(k) * jet[0];
      });
    });
  }

  private misfitAt(item: number, vertices: readonly number[], below: readonly Float64Array[]): Jets {
    const {
      places,
      setting: { degree, dirichlet, frames },
    } = this;
    const [field, size] = [dirichlet.fields[item], modeTotal(3, degree - 1)];
    const step = (k: number, axis: number): number => places[3 * k + axis] - places[3 * vertices[0] + axis];
    const points: Points = makePoints(below.length, 3);
    [points.nx, points.ny, points.nz] = sideGeometry(frames, dirichlet.sides[item]).normal;
    coordinatesOf(points).forEach((out, axis) => {
      for (let i = 0; i < out.length; i++)
        out[i] =
          places[3 * vertices[0] + axis] + vertices.reduce((offset, k) => offset + below[i][k] * step(k, axis), 0);
    });
    // A derivative across the part is not needed, and need not exist.
    const [values, ...gradient] = sequence(4, (k) => {
      const out = new Float64Array(below.length);
      if (k === 0 || vertices.some((vertex) => step(vertex, k - 1) !== 0))
        (k === 0 ? field : this.slopeOf(field, k - 1)).evaluate(points, out);
      return out;
    });
    const basis = new Float64Array(this.modes.length);
    return below.map((y, i) => {
      simplexModes(3, degree, y, basis);
      const jet = new Float64Array(5).fill(values[i] - dot(basis, this.modes), 0, 1);
      for (const k of vertices) {
        for (let axis = 0; axis < 3; axis++) jet[1 + k] += gradient[axis][i] * step(k, axis);
        for (let mode = 0; k > 0 && mode < size; mode++) jet[1 + k] -= basis[mode] * this.slopes[(k - 1) * size + mode];
      }
      if (!Number.isFinite(dot(jet, jet)))
        throw new InputError(
          `${field.label} or its gradient is not a finite number on the boundary. Look for a root or a logarithm of a negative number.`,
        );
      return jet;
    });
  }
}

/** The energy of the blended misfit on each of some cells. */
function blendedSquares(
  setting: SolidSetting,
  numbering: Numbering<Element>,
  x: Float64Array,
  rough: Int32Array,
): { squares: Map<number, number>; doubts: Doubt[] } {
  const { complex, dirichlet, mesh, model, frames, surface, cells, degree } = setting;
  const itemsOn = [1, 2].map(
    (own) =>
      new Map(
        dirichlet.sides.flatMap((side, item) => partsOnSide(complex, side, own).map((part) => [part, item] as const)),
      ),
  );
  const domain = boxOf(mesh.points, 3);
  const slopeOf = (field: Field, axis: number): Field => field.slope?.(axis) ?? differenceField(field, axis, domain);
  const blends = new Map(
    Array.from(rough, (cell) => [
      cell,
      new Blend(
        setting,
        itemsOn,
        slopeOf,
        cell,
        applyTable(valueTable(numbering.basis), toRecords(numbering, x, [cell])),
      ),
    ]),
  );
  const [squares, doubts] = [new Map(Array.from(rough, (cell) => [cell, 0])), [] as Doubt[]];
  const { label } = dirichlet.fields[0];
  const fields = [...new Set(dirichlet.fields)];

  const integrate = (items: Items, measureOf: (item: number) => number, sinkOf: (item: number) => Field): void => {
    const projected = projectOn(
      items,
      degree,
      4,
      (item): Integrand => {
        const cell = items.cell(item);
        const root = rootOf(model.materials[mesh.regions.labels[cell]]);
        const sample: Integrand["sample"] = (points, out) => {
          sinkOf(item).evaluate(points, out[3]);
          const inCell = points.barycentric.map((point) =>
            embedPoint(3, partsOf(3, items.dimension)[items.part(item)], point),
          );
          (blends.get(cell) as Blend).at(inCell).forEach((jet, i) => {
            const gradient = sequence(3, (axis) =>
              [0, 1, 2].reduce(
                (total, k) => total + (jet[2 + k] - jet[1]) * frames.inverses[9 * cell + 3 * k + axis],
                0,
              ),
            );
            for (let k = 0; k < 3; k++) out[k][i] = items.dimension === 3 ? dot(root[k], gradient) : 0;
            out[3][i] = Math.sqrt(out[3][i]) * jet[0];
          });
        };
        return {
          label: `the gradient of ${label}`,
          constants: null,
          features: () => fields.flatMap((own) => own.features()).filter(({ kind }) => kind === "steep"),
          sample,
        };
      },
      NORM_ONLY,
    );
    for (let item = 0; item < items.count; item++)
      squares.set(
        items.cell(item),
        (squares.get(items.cell(item)) as number) + measureOf(item) * meanSquare(projected, item),
      );
    doubts.push(...projected.doubts);
  };
  integrate(
    cellItems(complex, rough),
    (item) => frames.volumes[rough[item]],
    (item) => cells.sinkOf(rough[item]),
  );
  const robin = sequence(surface.items.count, (item) => item).filter(
    (item) => blends.has(surface.items.cell(item)) && surface.sinkOf(item).constant !== 0,
  );
  integrate(
    sideItems(
      complex,
      robin.map((item) => 4 * surface.items.cell(item) + surface.items.part(item)),
    ),
    (k) => surface.measures[robin[k]],
    (k) => surface.sinkOf(robin[k]),
  );
  return { squares, doubts };
}

/** `x` are the coefficients of a continuous function. */
export function liftSolidDirichlet(
  setting: SolidSetting,
  numbering: Numbering<Element>,
  x: Float64Array,
): SolidLifting {
  const { dirichlet, complex } = setting;
  const { cells, degree, forms, margins, isRough, roughSides, conflicts, noise } = extendMisfit(
    dirichlet,
    numbering,
    x,
  );
  const jumps = [
    ...conflicts.flatMap(({ places, values }) =>
      sequence(places.length / 3, (k) => ({ place: [...places.subarray(3 * k, 3 * k + 3)], values })),
    ),
    ...roughSides.flatMap((item) => findJump(complex, dirichlet.sides[item], dirichlet.fields[item], noise) ?? []),
  ];
  const norms = new Float64Array(complex.cellCount);
  energySquares(setting, { degree, modes: forms }, cells).forEach((square, k) => {
    norms[cells[k]] = Math.sqrt(square) * (isRough[k] ? 1 : margins[k]);
  });
  if (jumps.length > 0 || roughSides.length === 0)
    return {
      norms,
      jumps: [...new Map(jumps.map((own) => [String(own.place), own] as const).reverse()).values()].reverse(),
      doubts: dirichlet.doubts,
    };
  const { squares, doubts } = blendedSquares(
    setting,
    numbering,
    x,
    cells.filter((_, k) => isRough[k]),
  );
  for (const [cell, square] of squares) norms[cell] = Math.sqrt(square);
  return { norms, jumps, doubts: [...dirichlet.doubts, ...doubts] };
}
