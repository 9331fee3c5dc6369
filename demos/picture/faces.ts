// The faces of a solid: the one that holds a point, and a `where` test for the plane of an untagged one.

import type { Mesh } from "equiflux";
import { printer, type Side } from "./side.ts";

type Vector = readonly number[];

/** How far from a plane its points may lie, as a part of the mesh's size; and the least cosine between its normals. */
const [FLATNESS, ALIGNMENT] = [1e-5, 0.99];
const AXES = ["x", "y", "z"];

const less = (a: Vector, b: Vector): Vector => a.map((own, axis) => own - b[axis]);
const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a: Vector, b: Vector): Vector =>
  AXES.map((_, k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);

/** The least and the greatest of each coordinate. */
export function rangesOf(points: ArrayLike<number>, dimension: number): [number, number][] {
  const ranges = Array.from({ length: dimension }, (): [number, number] => [Infinity, -Infinity]);
  for (let at = 0; at < points.length; at++) {
    const range = ranges[at % dimension];
    if (points[at] < range[0]) range[0] = points[at];
    if (points[at] > range[1]) range[1] = points[at];
  }
  return ranges;
}

/** Side 4 × cell + k is the face opposite the cell's vertex k. Its corners go anticlockwise, seen from outside. */
function cornersOf({ points, cells }: Mesh, face: number): Vector[] {
  return [1, 2, 3].map((k) => [...points.subarray(3 * cells[face ^ k], 3 * cells[face ^ k] + 3)]);
}

function normalOf([a, b, c]: readonly Vector[]): Vector {
  const normal = cross(less(b, a), less(c, a));
  return normal.map((own) => own / Math.hypot(...normal));
}

export function faceAt(mesh: Mesh, faces: readonly number[], point: Vector): number | null {
  const holds = (face: number): boolean => {
    const corners = cornersOf(mesh, face);
    const [normal, slack] = [normalOf(corners), 1e-6 * Math.hypot(...less(corners[1], corners[0]))];
    return (
      Math.abs(dot(normal, less(point, corners[0]))) < slack &&
      corners.every((from, k) => {
        const along = less(corners[(k + 1) % 3], from);
        return dot(cross(along, less(point, from)), normal) > -slack * Math.hypot(...along);
      })
    );
  };
  return faces.find(holds) ?? null;
}

/** `faces` has the outer ones. If tagged ones share the plane, the test keeps to the box of the others. */
export function planeAt(mesh: Mesh, faces: readonly number[], face: number): Side {
  const slack = FLATNESS * Math.max(...rangesOf(mesh.points, 3).map(([low, high]) => high - low));
  const [[origin], normal] = [cornersOf(mesh, face), normalOf(cornersOf(mesh, face))];
  const inPlane = faces.filter((own) => {
    const corners = cornersOf(mesh, own);
    const middle = AXES.map((_, axis) => (corners[0][axis] + corners[1][axis] + corners[2][axis]) / 3);
    return (
      mesh.twins[own] < 0 &&
      dot(normalOf(corners), normal) > ALIGNMENT &&
      Math.abs(dot(normal, less(middle, origin))) < slack
    );
  });
  const edges = inPlane.filter((own) => mesh.boundaries.labels[own] === 0);
  const [{ show, less: offset }, factor] = [printer(slack), printer(FLATNESS).show];
  const used = [0, 1, 2].filter((axis) => factor(normal[axis]) !== "0");
  const sum = (term: (axis: number) => string): string =>
    used
      .map((axis) => `${factor(normal[axis])} * ${term(axis)}`)
      .join(" + ")
      .replaceAll("+ -", "- ");
  const [first] = used;
  const tests =
    used.length === 1
      ? [
          `abs(${offset(AXES[first], origin[first])}) < ${show(slack)}`,
          `n${AXES[first]} ${normal[first] > 0 ? "> " : "< -"}${ALIGNMENT}`,
        ]
      : [
          `abs(${sum((axis) => `(${offset(AXES[axis], origin[axis])})`)}) < ${show(slack)}`,
          `${sum((axis) => `n${AXES[axis]}`)} > ${ALIGNMENT}`,
        ];
  if (edges.length < inPlane.length) {
    const corners = edges.flatMap((own) => cornersOf(mesh, own).flat());
    for (const [axis, [low, high]] of rangesOf(corners, 3).entries())
      if (high - low > 2 * slack) tests.push(`${AXES[axis]} > ${show(low)}`, `${AXES[axis]} < ${show(high)}`);
  }
  return { edges, where: tests.join(" && ") };
}
