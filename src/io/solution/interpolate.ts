// From the nodal values of a file's cells to the same function on the triangles of its mesh.

import { modeCount } from "../../element/modes.ts";
import { lagrangeNodes, type NodalElement, nodalElement, nodalFunctions } from "../../element/nodes.ts";
import { dot, largestMagnitude } from "../../element/vectors.ts";
import { InputError, showPoint } from "../../errors.ts";
import { BoxTree } from "../../mesh/box-tree.ts";
import { cellCorners } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { connectNodes } from "../../space/space.ts";
import { lobattoNodes, toEvenNodes } from "../node-places.ts";
import { cornerCountOf } from "./nodal-cells.ts";
import { CONTINUITY, curvedNote, jumpError, MOST_SLACK, modesOfNodes, type PlacedCells, STRAY_NODES } from "./nodes.ts";

/** The affine map of a cell, and its inverse. */
class Frame {
  private readonly origin: readonly number[];
  private readonly first: readonly number[];
  private readonly second: readonly number[];
  readonly cornerCount: number;

  constructor({ points, corners }: PlacedCells, cell: number) {
    this.cornerCount = cornerCountOf(corners, cell);
    const [origin, first, second] = [0, 1, 3].map((k) => [
      points[2 * corners[4 * cell + k]],
      points[2 * corners[4 * cell + k] + 1],
    ]);
    this.origin = origin;
    [this.first, this.second] = [first, second].map(([x, y]) => [x - origin[0], y - origin[1]]);
  }

  reference(x: number, y: number): [number, number] {
    const [[ax, ay], [bx, by], dx, dy] = [this.first, this.second, x - this.origin[0], y - this.origin[1]];
    return [(dx * by - dy * bx) / (ax * by - ay * bx), (ax * dy - ay * dx) / (ax * by - ay * bx)];
  }

  holds(x: number, y: number): boolean {
    const [s, t] = this.reference(x, y);
    return s >= 0 && t >= 0 && (this.cornerCount === 3 ? s + t : Math.max(s, t)) <= 1;
  }

  /** The least distance between a corner and the opposite side. */
  get height(): number {
    const [[ax, ay], [bx, by]] = [this.first, this.second];
    return Math.abs(ax * by - ay * bx) / Math.max(Math.hypot(ax, ay), Math.hypot(bx, by), Math.hypot(bx - ax, by - ay));
  }

  /** From the place of a reference point to (x, y). */
  distance([s, t]: readonly number[], x: number, y: number): number {
    const { origin, first, second } = this;
    return Math.hypot(s * first[0] + t * second[0] - (x - origin[0]), s * first[1] + t * second[1] - (y - origin[1]));
  }
}

interface ReadCell {
  readonly frame: Frame;
  readonly element: NodalElement;
  /** In the element's order. */
  readonly values: Float64Array;
  readonly isCurved: boolean;
}

/** The values at a triangle's even nodes, if its own are Lobatto's; or else null. */
function readLobatto(cells: PlacedCells, cell: number, frame: Frame, degree: number, slack: number): number[] | null {
  const [places, values] = [lobattoNodes(2, degree), [] as number[]];
  for (let at = cells.starts[cell]; at < cells.starts[cell + 1]; at++) {
    const [x, y] = cells.points.subarray(2 * cells.nodes[at], 2 * cells.nodes[at] + 2);
    const slot = places.findIndex(([, s, t]) => frame.distance([s, t], x, y) <= slack);
    if (slot < 0 || values[slot] !== undefined) return null;
    values[slot] = cells.values[at];
  }
  return toEvenNodes(2, degree, values);
}

/** A node that is not where its place in the list says is given to the nearest of the element's nodes. */
function readCell(cells: PlacedCells, cell: number, name: string): ReadCell {
  const { points, starts, resolution } = cells;
  const frame = new Frame(cells, cell);
  const nodes = cells.nodes.subarray(starts[cell], starts[cell + 1]);
  const fail = (cause: string): never => {
    throw new InputError(`${name}: the cell at ${showPoint(points[2 * nodes[0]], points[2 * nodes[0] + 1])} ${cause}`);
  };
  const element =
    nodalElement(frame.cornerCount, nodes.length) ??
    fail(`has ${nodes.length} nodes, which make no Lagrange triangle and no quadrilateral of degree 1 or 2.`);
  const values = new Float64Array(nodes.length).fill(Number.NaN);
  let isCurved = false;
  const slack = Math.min(4 * resolution, (MOST_SLACK * frame.height) / element.degree);
  const warped =
    frame.cornerCount === 3 && element.degree > 2 && readLobatto(cells, cell, frame, element.degree, slack);
  if (warped) return { frame, element, values: Float64Array.from(warped), isCurved };
  nodes.forEach((node, k) => {
    const away = (slot: number): number => frame.distance(element.nodes[slot], points[2 * node], points[2 * node + 1]);
    let slot = k;
    if (away(k) > slack) {
      if (k < frame.cornerCount)
        fail("is a quadrilateral but no parallelogram, so the solution is no polynomial on it. Solve on triangles.");
      for (let other = frame.cornerCount; other < nodes.length; other++) if (away(other) < away(slot)) slot = other;
      isCurved ||= away(slot) > slack;
    }
    if (!Number.isNaN(values[slot])) fail(STRAY_NODES);
    values[slot] = cells.values[starts[cell] + k];
  });
  return { frame, element, values, isCurved };
}

export function interpolate(cells: PlacedCells, mesh: Mesh, notes: string[]): BrokenPolynomial {
  const { name, cellCount } = mesh;
  const tree = new BoxTree(cells.points, cells.corners, 4);
  let degree = 1;
  for (let cell = 0; cell + 1 < cells.starts.length; cell++) {
    const cornerCount = cornerCountOf(cells.corners, cell);
    degree = Math.max(degree, nodalElement(cornerCount, cells.starts[cell + 1] - cells.starts[cell])?.degree ?? 1);
  }
  const [lattice, size] = [lagrangeNodes(degree), modeCount(degree)];
  const { connectivity, pointCount } = connectNodes(mesh, degree);
  const atNodes = new Float64Array(pointCount).fill(Number.NaN);
  const allowed = CONTINUITY * largestMagnitude(cells.values);
  const corners = new Float64Array(6);
  const curved = new Set<number>();
  for (let cell = 0; cell < cellCount; cell++) {
    cellCorners(mesh, cell, corners);
    const [x, y] = [0, 1].map((axis) => (corners[axis] + corners[axis + 2] + corners[axis + 4]) / 3);
    // If no frame holds the centre, its cell is no parallelogram, and says so when it is read.
    let source = -1;
    tree.search([x, y], 0, (candidate) => {
      const holds = new Frame(cells, candidate).holds(x, y);
      if (holds || source < 0) source = candidate;
      return holds;
    });
    const { frame, element, values, isCurved } = readCell(cells, source, name);
    if (isCurved) curved.add(source);
    const [a, b, c] = [0, 2, 4].map((at) => frame.reference(corners[at], corners[at + 1]).map(Math.round));
    // Differences keep a high level from leaving its rounding in the slopes.
    const rises = values.map((value) => value - values[0]);
    lattice.forEach(([i, j], k) => {
      const [s, t] = [0, 1].map(
        (axis) => (degree * a[axis] + i * (b[axis] - a[axis]) + j * (c[axis] - a[axis])) / degree,
      );
      const [node, value] = [connectivity[cell * size + k], values[0] + dot(element.weightsAt(s, t), rises)];
      if (Number.isNaN(atNodes[node])) atNodes[node] = value;
      if (Math.abs(atNodes[node] - value) <= allowed) return;
      const [px, py] = [0, 1].map(
        (axis) =>
          corners[axis] + (i * (corners[axis + 2] - corners[axis]) + j * (corners[axis + 4] - corners[axis])) / degree,
      );
      throw jumpError(name, atNodes[node] - value, [px, py]);
    });
  }
  if (curved.size > 0) notes.push(curvedNote(mesh, curved.size));
  return { mesh, degree, modes: modesOfNodes(connectivity, atNodes, nodalFunctions(degree)) };
}
