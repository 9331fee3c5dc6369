// Jumps and poles of a velocity. Its divergence has no finite value there, and no sample shows that.

import { MOST_LEVELS, quarters } from "../data/features.ts";
import { makePoints, pointsAlong } from "../data/field.ts";
import { sequence } from "../element/vectors.ts";
import type { DiffusionModel, Flow } from "../equations/diffusion/model.ts";
import { hasFlow } from "../equations/diffusion/model.ts";
import { AT_REST } from "../equations/transport/flow.ts";
import { showPoint } from "../errors.ts";
import type { Box } from "../mesh/geometry.ts";
import { boundingBox, boxSize, edgeCorners } from "../mesh/geometry.ts";
import { createLocator } from "../mesh/locate.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { cellOf } from "../mesh/mesh.ts";
import { gridRow } from "./flow.ts";

const GRID = 192;
/** Of the search for poles: the most boxes on a level, and how many of the last ones are climbed from. */
const [MOST_BOXES, MOST_CLIMBS] = [256, 16];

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
function findShock(model: DiffusionModel, mesh: Mesh): [number, number] | null {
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

/** The smallest boxes that a steep part of the velocity leads to. */
function steepBoxes({ velocity }: Flow, domain: Box): Box[] {
  const features = velocity.flatMap((own) => own.features()).filter(({ kind }) => kind === "steep");
  const hides = (box: Box): boolean => features.some((tree) => tree.hides(box));
  let level = [domain].filter(hides);
  for (let depth = 0; depth < MOST_LEVELS - 4 && level.length <= MOST_BOXES; depth++) {
    const finer = level.flatMap(quarters).filter(hides);
    if (finer.length === 0) break;
    level = finer;
  }
  return level;
}

/** A point of the closed domain toward which the speed grows about as 1 / distance, or faster. A corner's flow grows less. */
function findPole(model: DiffusionModel, mesh: Mesh): [number, number] | null {
  const domain = boundingBox(mesh.points);
  const near = 1e-7 * boxSize(domain);
  let locate: ReturnType<typeof createLocator> | undefined;
  for (const label of new Set(mesh.regions.labels)) {
    const flow = model.materials[label].flow ?? AT_REST;
    const [at, boxes] = [pointwise(flow), steepBoxes(flow, domain)];
    const speed = ([x, y]: readonly number[]): number => Math.hypot(...at(x, y)) || 0;
    for (const box of boxes.filter((_, k) => k % Math.ceil(boxes.length / MOST_CLIMBS) === 0)) {
      let top: [number, number] = [(box.minX + box.maxX) / 2, (box.minY + box.maxY) / 2];
      const ring = (radius: number): [number, number][] =>
        sequence(12, (k) => [
          top[0] + radius * Math.cos(0.1 + (k * Math.PI) / 6),
          top[1] + radius * Math.sin(0.1 + (k * Math.PI) / 6),
        ]);
      for (let radius = boxSize(box); radius > near / 100; radius *= 0.7)
        top = ring(radius).reduce((best, own) => (speed(own) > speed(best) ? own : best), top);
      const [close, far] = [near, 1000 * near].map((radius) => Math.max(...ring(radius).map(speed)));
      if (!(close > 100 * far)) continue;
      locate ??= createLocator(mesh);
      for (const point of ring(near))
        if (mesh.regions.labels[locate(...point)?.cell ?? -1] === label)
          return [Math.round(top[0] / near) * near + 0, Math.round(top[1] / near) * near + 0];
    }
  }
  return null;
}

/** Why the velocity allows no bound, or null. */
export function findFlaw(model: DiffusionModel, mesh: Mesh): string | null {
  if (!hasFlow(model)) return null;
  const pole = findPole(model, mesh);
  if (pole)
    return `the velocity is infinite at ${showPoint(...pole)}, where c - div(b)/2 has no finite value. Cut a hole there`;
  const shock = findShock(model, mesh);
  return (
    shock &&
    `the velocity jumps across a line at ${showPoint(...shock)}, where c - div(b)/2 has no finite value. Make its normal part continuous`
  );
}
