// Joins the pieces of a parallel run, or cells that each have points of their own.

import { concatenate } from "../../element/table.ts";
import { largestMagnitude } from "../../element/vectors.ts";
import { BoxTree } from "../../mesh/box-tree.ts";
import { placesOf } from "../../mesh/geometry.ts";
import { Unions } from "../../mesh/unions.ts";
import { MeshContent, shapeWith } from "../content.ts";
import { NumberList } from "../number-list.ts";
import type { NodalCells } from "./nodal-cells.ts";

/** A corner that each cell maps from the reference cell is off by up to this part of the cell's largest coordinate. */
const ROUNDING = 16 * Number.EPSILON;

/** The cells of all pieces in one list, with a single node for each place. */
function joinEqual(pieces: readonly NodalCells[]): NodalCells {
  const [numbers, places] = [new Map<string, number>(), new NumberList()];
  let before = 0;
  const parts = pieces.map(({ coordinates, corners, starts, nodes }) => {
    const joined = Int32Array.from({ length: coordinates.length / 3 }, (_, node) => {
      const place = coordinates.subarray(3 * node, 3 * node + 3);
      const key = place.join();
      if (!numbers.has(key)) {
        numbers.set(key, numbers.size);
        for (const coordinate of place) places.push(coordinate);
      }
      return numbers.get(key) as number;
    });
    const ends = starts.subarray(1).map((end) => end + before);
    before += nodes.length;
    return { corners: corners.map((node) => joined[node]), nodes: nodes.map((node) => joined[node]), ends };
  });
  const join = (key: "corners" | "nodes" | "ends", ...first: number[]): Int32Array =>
    Int32Array.from(concatenate([first, ...parts.map((part) => part[key])]));
  return {
    coordinates: places.view(),
    corners: join("corners"),
    starts: join("ends", 0),
    nodes: join("nodes"),
    values: concatenate(pieces.map(({ values }) => values)),
  };
}

/** The sets of corners that only rounding keeps apart. */
function nearCorners({ coordinates: points, corners }: NodalCells): Unions {
  const slacks = new Float64Array(points.length / 3);
  for (let first = 0; first < corners.length; first += 4) {
    const own = corners.subarray(first, first + 4);
    const slack = ROUNDING * largestMagnitude(placesOf({ points, dimension: 3 }, own));
    for (const node of own) slacks[node] = Math.max(slacks[node], slack);
  }
  const [used, unions] = [Int32Array.from(slacks.keys()).filter((node) => slacks[node] > 0), new Unions(slacks.length)];
  const tree = new BoxTree(points, used, 1, 3);
  for (const node of used) {
    const place = points.subarray(3 * node, 3 * node + 3);
    tree.search(place, slacks[node], (item) => {
      if (place.every((own, axis) => Math.abs(points[3 * used[item] + axis] - own) <= slacks[node]))
        unions.join(node, used[item]);
      return false;
    });
  }
  return unions;
}

/** The joined cells, and their mesh as a file's content. That has no tags. */
export function weld(
  pieces: readonly NodalCells[],
  { format, isSolid }: MeshContent,
): { cells: NodalCells; content: MeshContent } {
  const [joined, content] = [joinEqual(pieces), new MeshContent(format)];
  const { sets } = nearCorners(joined).number();
  sets.forEach((set, node) => {
    const [x, y, z] = joined.coordinates.subarray(3 * node, 3 * node + 3);
    if (set === content.nodeTags.length) content.addNode(set, x, y, z);
  });
  const [corners, nodes] = [joined.corners, joined.nodes].map((list) => list.map((node) => sets[node]));
  for (let cell = 0; 4 * cell < corners.length; cell++) {
    content.addTagged(
      shapeWith(isSolid ? 3 : 2, Math.max(4, joined.starts[cell + 1] - joined.starts[cell]), 4),
      null,
      Float64Array.from(corners.subarray(4 * cell, 4 * cell + 4)),
    );
  }
  return { cells: { ...joined, coordinates: content.coordinates.view(), corners, nodes }, content };
}
