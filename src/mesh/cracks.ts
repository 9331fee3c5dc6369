// Finds where a mesh touches itself without sharing nodes. Looks at the boundary only.

import { showPoint } from "../errors.ts";
import { type Box, boundingBox } from "./geometry.ts";
import { type Mesh, next, previous } from "./mesh.ts";

type Triangulation = Pick<Mesh, "name" | "points" | "cells" | "twins">;

/** A boundary edge, from (x, y) along the unit vector (alongX, alongY). */
interface Edge {
  readonly from: number;
  readonly to: number;
  readonly x: number;
  readonly y: number;
  readonly alongX: number;
  readonly alongY: number;
  readonly length: number;
  /** A node nearer than this touches the edge. */
  readonly tolerance: number;
}

/** The tolerance as a part of the cell's size, not the mesh's, so that fine and thin cells raise no false alarm. */
const closeness: number = 1e-5;

/** So few nodes are compared with the nearby edges one by one. */
const fewNodes: number = 8;

/** A note for boundary nodes that coincide, and one for those inside another boundary edge. */
export function crackNotes(mesh: Triangulation): string[] {
  const { name, points, twins } = mesh;
  const edges: Edge[] = [];
  for (let halfEdge = twins.indexOf(-1); halfEdge >= 0; halfEdge = twins.indexOf(-1, halfEdge + 1)) {
    edges.push(boundaryEdge(mesh, halfEdge));
  }
  const doubled = new Set<number>();
  const hanging = new Set<number>();
  forNearPairs(points, [...new Set(edges.map((edge) => edge.from))], edges, (node, edge) => {
    if (node === edge.from || node === edge.to) return;
    const x = points[2 * node] - edge.x;
    const y = points[2 * node + 1] - edge.y;
    if (Math.abs(edge.alongX * y - edge.alongY * x) > edge.tolerance) return;
    const along = edge.alongX * x + edge.alongY * y;
    // The edge's other end starts the next edge, and is compared there.
    if (Math.abs(along) <= edge.tolerance) doubled.add(Math.max(node, edge.from));
    else if (along > 0 && along < edge.length - edge.tolerance) hanging.add(node);
  });

  const note = (nodes: Set<number>, fault: string): string[] => {
    if (nodes.size === 0) return [];
    return [
      `${name} has ${nodes.size} boundary node${nodes.size === 1 ? "" : "s"} ${fault}, ${showPlace(points, nodes)}. ` +
        "The cells are not joined there, which leaves an insulating crack. Unless a slit is meant, mesh again with " +
        "shared nodes: in Gmsh, build the surfaces from the same curves or use BooleanFragments.",
    ];
  };
  return [...note(doubled, "in the same place as another"), ...note(hanging, "hanging inside another cell's edge")];
}

function boundaryEdge({ points, cells }: Triangulation, halfEdge: number): Edge {
  const from = cells[halfEdge];
  const to = cells[next(halfEdge)];
  const apex = cells[previous(halfEdge)];
  const x = points[2 * from];
  const y = points[2 * from + 1];
  const length = Math.hypot(points[2 * to] - x, points[2 * to + 1] - y);
  const alongX = (points[2 * to] - x) / length;
  const alongY = (points[2 * to + 1] - y) / length;
  const height = alongX * (points[2 * apex + 1] - y) - alongY * (points[2 * apex] - x);
  return { from, to, x, y, alongX, alongY, length, tolerance: closeness * Math.min(length, height) };
}

/** Halves the nodes' box again and again, keeping the edges that reach each half, so grading does not slow it. */
function forNearPairs(
  points: Float64Array,
  nodes: readonly number[],
  edges: readonly Edge[],
  visit: (node: number, edge: Edge) => void,
): void {
  const box = boxOf(points, nodes);
  const near = edges.filter((edge) => reaches(edge, box));
  if (nodes.length > fewNodes) {
    const axis = longerAxis(box);
    const middle = axis === 0 ? (box.minX + box.maxX) / 2 : (box.minY + box.maxY) / 2;
    const halves: number[][] = [[], []];
    for (const node of nodes) halves[points[2 * node + axis] < middle ? 0 : 1].push(node);
    // Nodes in one place cannot be parted.
    if (halves.every((half) => half.length > 0)) {
      for (const half of halves) forNearPairs(points, half, near, visit);
      return;
    }
  }
  for (const node of nodes) for (const edge of near) visit(node, edge);
}

/** A segment meets a box unless the x axis, the y axis or its own normal separates them. */
function reaches({ x, y, alongX, alongY, length, tolerance }: Edge, box: Box): boolean {
  const halfWidth = (box.maxX - box.minX) / 2 + 2 * tolerance;
  const halfHeight = (box.maxY - box.minY) / 2 + 2 * tolerance;
  const offsetX = x + (alongX * length - box.minX - box.maxX) / 2;
  const offsetY = y + (alongY * length - box.minY - box.maxY) / 2;
  return (
    Math.abs(offsetX) <= halfWidth + (Math.abs(alongX) * length) / 2 &&
    Math.abs(offsetY) <= halfHeight + (Math.abs(alongY) * length) / 2 &&
    Math.abs(alongX * offsetY - alongY * offsetX) <= Math.abs(alongX) * halfHeight + Math.abs(alongY) * halfWidth
  );
}

function boxOf(points: Float64Array, nodes: Iterable<number>): Box {
  const chosen: number[] = [];
  for (const node of nodes) chosen.push(points[2 * node], points[2 * node + 1]);
  return boundingBox(chosen);
}

/** Names the nodes at the two extremes, which for a single crack are its ends. */
function showPlace(points: Float64Array, nodes: Set<number>): string {
  const box = boxOf(points, nodes);
  const axis = longerAxis(box);
  const sorted = [...nodes].sort((one, other) => points[2 * one + axis] - points[2 * other + axis]);
  const [first, last] = [sorted[0], sorted[sorted.length - 1]].map((node) =>
    showPoint(points[2 * node], points[2 * node + 1]),
  );
  return first === last ? `at ${first}` : `between ${first} and ${last}`;
}

function longerAxis(box: Box): number {
  return box.maxX - box.minX >= box.maxY - box.minY ? 0 : 1;
}
