// Puts the vertices of a straight boundary back on its line, where a file has rounded them off it.

import { boundingBox, boxReach, cellArea, edgeLength } from "./geometry.ts";
import { type Mesh, next } from "./mesh.ts";

/** A line is followed while it bends by less than this sine. */
const BEND = 0.01;
/** A vertex moves by at most these parts of the largest coordinate, of the line's length, and of its shortest edge. */
const [OF_REACH, OF_LENGTH, OF_EDGE] = [1e-5, 1e-4, 0.01];

/** The half-edges in runs that hardly bend. */
function runsOf(mesh: Mesh, halfEdges: readonly number[]): number[][] {
  const { cells, points } = mesh;
  const unit = (own: number): number[] =>
    [0, 1].map((axis) => (points[2 * cells[next(own)] + axis] - points[2 * cells[own] + axis]) / edgeLength(mesh, own));
  const [leaving, following] = [new Map(halfEdges.map((own) => [cells[own], own])), new Map<number, number>()];
  for (const own of halfEdges) {
    const after = leaving.get(cells[next(own)]);
    if (after !== undefined && Math.hypot(...unit(own).map((part, axis) => part - unit(after)[axis])) < BEND)
      following.set(own, after);
  }
  const continued = new Set(following.values());
  return halfEdges
    .filter((own) => !continued.has(own))
    .map((first) => {
      const run = [first];
      for (let own = following.get(first); own !== undefined; own = following.get(own)) run.push(own);
      return run;
    });
}

/** The mesh with these outer half-edges straightened, and the largest move. Errors in the last places are left. */
export function straighten(mesh: Mesh, halfEdges: readonly number[]): { mesh: Mesh; moved: number } {
  const [{ cells }, points, reach] = [mesh, mesh.points.slice(), boxReach(boundingBox(mesh.points))];
  let moved = 0;
  for (const run of runsOf(mesh, halfEdges)) {
    const [from, to] = [2 * cells[run[0]], 2 * cells[next(run[run.length - 1])]];
    const [x, y] = [points[to] - points[from], points[to + 1] - points[from + 1]];
    const [length, inner] = [Math.hypot(x, y), run.slice(1).map((own) => 2 * cells[own])];
    const offsets = inner.map(
      (at) => (x * (points[at + 1] - points[from + 1]) - y * (points[at] - points[from])) / length,
    );
    const most = offsets.reduce((largest, own) => Math.max(largest, Math.abs(own)), 0);
    const allowed = run.reduce(
      (least, own) => Math.min(least, OF_EDGE * edgeLength(mesh, own)),
      Math.min(OF_REACH * reach, OF_LENGTH * length),
    );
    if (most > allowed || most <= 2 * Number.EPSILON * reach) continue;
    inner.forEach((at, k) => {
      points[at] += (y * offsets[k]) / length;
      points[at + 1] -= (x * offsets[k]) / length;
    });
    moved = Math.max(moved, most);
  }
  const straight = { ...mesh, points };
  for (let cell = 0; moved > 0 && cell < mesh.cellCount; cell++)
    if (!(cellArea(straight, cell) > cellArea(mesh, cell) / 2)) moved = 0;
  return { mesh: moved > 0 ? straight : mesh, moved };
}
