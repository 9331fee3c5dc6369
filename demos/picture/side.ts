// A `where` test for the untagged part of the boundary round an edge: its arc of a circle, or else its straight side.

import type { Mesh } from "equiflux";
import { following, type Point, startOf } from "./outline.ts";

export interface Side {
  readonly where: string;
  /** Or faces, on a solid. */
  readonly edges: readonly number[];
}

/** In radians: a bend that is still straight, and one that is a corner. */
const [STRAIGHT, CORNER] = [1e-4, 0.6];
/** How far from a circle its points may lie, as a part of the radius. */
const ROUNDNESS = 1e-4;

const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The untagged outer edges before and after one, in order, as long as they are accepted. */
function chain(mesh: Mesh, first: number, accepts: (halfEdge: number, neighbour: number) => boolean): number[] {
  const { twins, boundaries } = mesh;
  const found = new Set([first]);
  const walk = (turn: (halfEdge: number) => number): number[] => {
    const part: number[] = [];
    for (let last = first; ; last = part[part.length - 1]) {
      let next = turn(last);
      while (twins[next] >= 0) next = turn(twins[next]);
      if (found.has(next) || boundaries.labels[next] > 0 || !accepts(next, last)) return part;
      found.add(next);
      part.push(next);
    }
  };
  const after = walk(following);
  return [...walk((own) => following(following(own))).reverse(), first, ...after];
}

/** The circle through three points. */
function circle([ax, ay]: Point, b: Point, c: Point): Point {
  const [bx, by, cx, cy] = [b[0] - ax, b[1] - ay, c[0] - ax, c[1] - ay];
  const [twice, toB, toC] = [2 * (bx * cy - by * cx), bx * bx + by * by, cx * cx + cy * cy];
  return [ax + (cy * toB - by * toC) / twice, ay + (bx * toC - cx * toB) / twice];
}

export function sideAt(mesh: Mesh, halfEdge: number): Side {
  const endsOf = (own: number): Point[] => [startOf(mesh, own), startOf(mesh, following(own))];
  const heading = (own: number): number => {
    const [[ax, ay], [bx, by]] = endsOf(own);
    return Math.atan2(by - ay, bx - ax);
  };
  const bend = (a: number, b: number): number => 2 * Math.asin(Math.abs(Math.sin((heading(a) - heading(b)) / 2)));
  const straightAt = (edge: number): number[] => chain(mesh, edge, (own) => bend(own, edge) < STRAIGHT);
  const span = (run: readonly number[]): Point[] => [endsOf(run[0])[0], endsOf(run[run.length - 1])[1]];
  const straight = straightAt(halfEdge);
  const [from, to] = span(straight);

  // A chord of the arc may be cut into several edges.
  const beside = chain(mesh, halfEdge, (own, last) => bend(own, last) < CORNER && straight.includes(last)).filter(
    (own) => !straight.includes(own),
  );
  for (const third of beside
    .flatMap((own) => span(straightAt(own)))
    .filter((end) => distance(end, from) > 0 && distance(end, to) > 0)) {
    const centre = circle(from, to, third);
    const radius = distance(from, centre);
    const isRound = (own: number): boolean =>
      span(straightAt(own)).every((end) => Math.abs(distance(end, centre) - radius) < ROUNDNESS * radius);
    const arc = chain(mesh, halfEdge, (own, last) => bend(own, last) < CORNER && isRound(own));
    const chords = arc.filter((own) => straightAt(own)[0] === own).map((own) => span(straightAt(own)));
    if (chords.length < 4) continue;
    const sag = chords.reduce(
      (most, [a, b]) => Math.max(most, radius - Math.sqrt(radius ** 2 - distance(a, b) ** 2 / 4)),
      0,
    );
    const { show, less } = printer(ROUNDNESS * radius);
    return {
      edges: arc,
      where: `abs(hypot(${less("x", centre[0])}, ${less("y", centre[1])}) - ${show(radius - sag / 2)}) < ${show(sag / 2 + 2 * ROUNDNESS * radius)}`,
    };
  }

  const slack = 1e-6 * distance(from, to);
  const { show, less } = printer(slack);
  const level = [0, 1].find((axis) =>
    straight.every((own) => endsOf(own).every((end) => Math.abs(end[axis] - from[axis]) < slack / 2)),
  );
  if (level === undefined) {
    // A thin ellipse with the ends for its foci.
    const [near, far] = [from, to].map(([x, y]) => `hypot(${less("x", x)}, ${less("y", y)})`);
    return { edges: straight, where: `${near} + ${far} < ${show(distance(from, to) + slack)}` };
  }
  const [low, high] = [from[1 - level], to[1 - level]].sort((a, b) => a - b);
  const [across, along] = ["xy"[level], "yx"[level]];
  return {
    edges: straight,
    where: `abs(${less(across, from[level])}) < ${show(slack)} && ${along} > ${show(low)} && ${along} < ${show(high)}`,
  };
}

/** Numbers to a hundredth of a tolerance. */
export function printer(tolerance: number): { show(value: number): string; less(name: string, value: number): string } {
  const unit = 10 ** Math.floor(Math.log10(tolerance) - 2);
  const show = (value: number): string => String(Number((Math.round(value / unit) * unit).toPrecision(15)));
  return {
    show,
    less: (name: string, value: number): string =>
      show(value) === "0" ? name : `${name} ${value < 0 ? "+" : "-"} ${show(Math.abs(value))}`,
  };
}
