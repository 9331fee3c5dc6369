// Closed rings of points, cut wherever they meet, so that what is left are segments that touch only at their ends.

import { boundingBox, boxReach, boxSize } from "../geometry.ts";

/** x, y pairs. The last point is joined to the first. */
export type Ring = readonly (readonly number[])[];

/** A side of a ring, by their places in the lists. */
export interface Side {
  readonly ring: number;
  readonly side: number;
}

export interface Segment {
  readonly from: number;
  readonly to: number;
  /** The sides that it is a part of. */
  readonly sides: Side[];
}

export interface Outline {
  readonly points: number[];
  readonly segments: Segment[];
}

/** By the parity of the sides that a ray to the right crosses. */
export function encloses(ring: Ring, x: number, y: number): boolean {
  let isInside = false;
  for (let k = 0, before = ring.length - 1; k < ring.length; before = k++) {
    const [[ax, ay], [bx, by]] = [ring[before], ring[k]];
    if (ay > y !== by > y && x - ax < ((y - ay) * (bx - ax)) / (by - ay)) isInside = !isInside;
  }
  return isInside;
}

export function ringArea(ring: Ring): number {
  const [x, y] = ring[0];
  return (
    Math.abs(
      ring.reduce((total, [ax, ay], k) => {
        const [bx, by] = ring[(k + 1) % ring.length];
        return total + (ax - x) * (by - y) - (bx - x) * (ay - y);
      }, 0),
    ) / 2
  );
}

/** Points nearer to each other or to a side than 1e-9 of the first ring's size are taken to touch. */
export function cutRings(rings: readonly Ring[]): Outline {
  const box = boundingBox(rings[0].flat());
  const tolerance = 1e-9 * boxSize(box) + 16 * Number.EPSILON * boxReach(box);
  const points: number[] = [];
  const pointAt = (x: number, y: number): number => {
    for (let at = 0; at < points.length; at += 2)
      if (Math.abs(points[at] - x) <= tolerance && Math.abs(points[at + 1] - y) <= tolerance) return at / 2;
    return points.push(x, y) / 2 - 1;
  };
  const lines = rings.flatMap((corners, ring) => {
    const nodes = corners.map(([x, y]) => pointAt(x, y));
    return nodes
      .map((from, side) => ({ ring, side, from, to: nodes[(side + 1) % nodes.length], cuts: [] as number[] }))
      .filter(({ from, to }) => from !== to);
  });
  type Line = (typeof lines)[number];
  /** The length of a line, and how far a point lies along it and to its left. */
  const place = ({ from, to }: Line, point: number): [number, number, number] => {
    const [dx, dy] = [points[2 * to] - points[2 * from], points[2 * to + 1] - points[2 * from + 1]];
    const [x, y] = [points[2 * point] - points[2 * from], points[2 * point + 1] - points[2 * from + 1]];
    const length = Math.hypot(dx, dy);
    return [length, (dx * x + dy * y) / length, (dx * y - dy * x) / length];
  };
  const crosses = (line: Line, { from, to }: Line): boolean => {
    const [first, second] = [place(line, from)[2], place(line, to)[2]];
    return Math.min(first, second) < -tolerance && Math.max(first, second) > tolerance;
  };
  const boxes = lines.map(({ from, to }) =>
    boundingBox([points[2 * from], points[2 * from + 1], points[2 * to], points[2 * to + 1]]),
  );
  lines.forEach((line, i) => {
    for (let j = 0; j < i; j++) {
      const [own, far, other] = [boxes[i], boxes[j], lines[j]];
      if (Math.max(own.minX - far.maxX, far.minX - own.maxX, own.minY - far.maxY, far.minY - own.maxY) > tolerance)
        continue;
      for (const [one, { from, to }] of [
        [line, other],
        [other, line],
      ]) {
        for (const point of [from, to]) {
          const [length, along, aside] = place(one, point);
          if (Math.abs(aside) <= tolerance && along > tolerance && along < length - tolerance) one.cuts.push(point);
        }
      }
      if (!crosses(line, other) || !crosses(other, line)) continue;
      // The crossing is put on the earlier line, which keeps the domain's own sides straight.
      const [first, second] = [place(line, other.from)[2], place(line, other.to)[2]];
      const [x, y] = [0, 1].map(
        (axis) =>
          points[2 * other.from + axis] +
          (first / (first - second)) * (points[2 * other.to + axis] - points[2 * other.from + axis]),
      );
      for (const { cuts } of [line, other]) cuts.push(pointAt(x, y));
    }
  });

  const segments = new Map<string, Segment>();
  for (const line of lines) {
    const stops = [...new Set([line.from, line.to, ...line.cuts])].sort(
      (a, b) => place(line, a)[1] - place(line, b)[1],
    );
    for (let k = 1; k < stops.length; k++) {
      const [from, to] = [Math.min(stops[k - 1], stops[k]), Math.max(stops[k - 1], stops[k])];
      const segment = segments.get(`${from} ${to}`) ?? { from, to, sides: [] };
      segment.sides.push({ ring: line.ring, side: line.side });
      segments.set(`${from} ${to}`, segment);
    }
  }
  return { points, segments: [...segments.values()] };
}
