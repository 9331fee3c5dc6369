// What the bounds must know of a velocity beyond its values: its divergence, and whether it jumps.

import type { Field, Points } from "../data/field.ts";
import { constantField, derivedField, makePoints, pointsAlong } from "../data/field.ts";
import type { DiffusionModel, Flow } from "../equations/diffusion/model.ts";
import { hasFlow } from "../equations/diffusion/model.ts";
import { AT_REST } from "../equations/transport/flow.ts";
import type { Box } from "../mesh/geometry.ts";
import { boundingBox, boxReach, boxSize, edgeCorners } from "../mesh/geometry.ts";
import { createLocator } from "../mesh/locate.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { cellOf } from "../mesh/mesh.ts";

/** A divergence this small beside its terms is rounding: of an expression, and of a function's differences. */
const [EXPRESSION_ROUNDING, FUNCTION_ROUNDING] = [1e-13, 1e-7];
const GRID = 192;

/** The middles of the boxes in one row of a grid. */
function gridRow({ minX, maxX, minY, maxY }: Box, side: number, row: number): Points {
  const points = makePoints(side);
  points.y.fill(minY + ((row + 0.47) / side) * (maxY - minY));
  for (let k = 0; k < side; k++) points.x[k] = minX + ((k + 0.53) / side) * (maxX - minX);
  return points;
}

/** The sum of two slopes. It is the constant zero if it is zero on a grid and has no narrow feature. */
export function divergenceField(
  label: string,
  velocity: readonly Field[],
  slopes: readonly Field[],
  isByDifferences: boolean,
  domain: Box,
): Field {
  const [first, second] = slopes.map(({ constant }) => constant);
  const rounding = isByDifferences ? FUNCTION_ROUNDING : EXPRESSION_ROUNDING;
  const clean = (a: number, b: number, noise: number): number =>
    Math.abs(a + b) <= rounding * (Math.abs(a) + Math.abs(b)) + noise ? 0 : a + b;
  if (first !== null && second !== null) return constantField(label, clean(first, second, 0));
  const field = derivedField(label, [...slopes, ...velocity], ([a, b, u, v], i, { count, x, y }) => {
    // Slopes that cancel within themselves leave the rounding of the speed over the size of the cell.
    const spread = Math.hypot(x[count - 1] - x[0], y[count - 1] - y[0]) || boxSize(domain);
    const speed = Math.abs(u[i]) + Math.abs(v[i]);
    const size = isByDifferences ? count * (speed + (Math.abs(a[i]) + Math.abs(b[i])) * boxReach(domain)) : speed;
    return clean(a[i], b[i], (1024 * Number.EPSILON * size) / spread);
  });
  if (isByDifferences) return field;
  const values = new Float64Array(24);
  for (let row = 0; row < values.length; row++) {
    field.evaluate(gridRow(domain, values.length, row), values);
    if (values.some((value) => value !== 0)) return field;
  }
  return slopes.some((own) => own.features().length > 0) ? field : constantField(label, 0);
}

type Velocity = (x: number, y: number) => [number, number];

function pointwise({ velocity }: Flow): Velocity {
  const [points, out] = [makePoints(1), new Float64Array(1)];
  const component = (axis: number): number => {
    try {
      velocity[axis].evaluate(points, out);
      return out[0];
    } catch {
      // The grid reaches outside the domain, where a function need not be defined.
      return Number.NaN;
    }
  };
  return (x: number, y: number) => {
    [points.x[0], points.y[0]] = [x, y];
    return [component(0), component(1)];
  };
}

const apart = (a: readonly number[], b: readonly number[]): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** Follows the larger half of the change from one point to another. If it stays, it is a jump, which must run along its own line. */
function shockBetween(
  at: Velocity,
  from: [number, number],
  to: [number, number],
  values: [number, number][],
  size: number,
): [number, number] | null {
  let [before, after] = values;
  for (let round = 0; round < 32; round++) {
    const middle: [number, number] = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
    const [value, change] = [at(...middle), apart(before, after)];
    if (apart(before, value) > apart(value, after)) [to, after] = [middle, value];
    else [from, before] = [middle, value];
    if (!(apart(before, after) > (round < 4 ? 0.6 : 0.9) * change)) return null;
  }
  const jump = apart(before, after);
  const [x, y] = [0, 1].map((axis) => (1e-6 * size * (after[axis] - before[axis])) / jump);
  const runsAlong = (way: number): boolean =>
    apart(
      at(from[0] + way * x - 1e-3 * y, from[1] + way * y + 1e-3 * x),
      at(from[0] + way * x + 1e-3 * y, from[1] + way * y - 1e-3 * x),
    ) >
    jump / 2;
  return jump < 1e-9 * Math.hypot(...before) || runsAlong(1) || runsAlong(-1) ? null : from;
}

/** A point where the normal part of the velocity jumps, between two regions or inside one. */
export function findShock(model: DiffusionModel, mesh: Mesh): [number, number] | null {
  if (!hasFlow(model)) return null;
  const {
    twins,
    regions: { labels },
  } = mesh;
  const [domain, corners] = [boundingBox(mesh.points), new Float64Array(4)];
  const velocities = model.materials.map(({ flow }) => pointwise(flow ?? AT_REST));
  let [worst, speed]: [{ jump: number; place: [number, number] } | null, number] = [null, 0];
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) {
    if (twins[halfEdge] < halfEdge || labels[cellOf(halfEdge)] === labels[cellOf(twins[halfEdge])]) continue;
    edgeCorners(mesh, halfEdge, corners);
    const { x, y, nx, ny } = pointsAlong(corners, [0.11, 0.47, 0.83]);
    for (let k = 0; k < x.length; k++) {
      const [own, other] = [halfEdge, twins[halfEdge]].map((side) => velocities[labels[cellOf(side)]](x[k], y[k]));
      const jump = Math.abs((own[0] - other[0]) * nx + (own[1] - other[1]) * ny);
      speed = Math.max(speed, Math.hypot(...own), Math.hypot(...other));
      if (jump > (worst?.jump ?? 0)) worst = { jump, place: [x[k], y[k]] };
    }
  }
  const scale = Math.max(
    speed,
    ...velocities.map((at) => Math.hypot(...at((domain.minX + domain.maxX) / 2, (domain.minY + domain.maxY) / 2)) || 0),
  );
  if (worst && worst.jump > 1e-11 * scale) return worst.place;

  let locate: ReturnType<typeof createLocator> | undefined;
  for (const label of new Set(labels)) {
    if (
      !model.materials[label].flow?.velocity.some(
        (own) => own.constant === null && (own.isOpaque || own.features().some(({ kind }) => kind === "switch")),
      )
    )
      continue;
    let below: [number, number][][] = [];
    for (let row = 0; row < GRID; row++) {
      const { x, y } = gridRow(domain, GRID, row);
      const line = Array.from(x, (own, k): [number, number][] => [[own, y[k]], velocities[label](own, y[k])]);
      for (const [k, [place, value]] of line.entries()) {
        for (const [other, otherValue] of [line[k - 1], below[k]].filter((own) => own)) {
          const shock =
            apart(value, otherValue) > 0 &&
            shockBetween(velocities[label], place, other, [value, otherValue], boxSize(domain));
          if (!shock) continue;
          locate ??= createLocator(mesh);
          const cell = locate(...shock)?.cell;
          if (cell !== undefined && labels[cell] === label) return shock;
        }
      }
      below = line;
    }
  }
  return null;
}
