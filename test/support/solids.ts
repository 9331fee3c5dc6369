import { createMesh } from "../../src/index.ts";
import { boxMesh } from "../../src/mesh/solid/box.ts";
import { faceVertices } from "../../src/mesh/solid/faces.ts";
import { membersOf } from "../../src/mesh/tagging.ts";

export const box = (side, min = [0, 0, 0], max = [1, 1, 1]) => ({ shape: "box", min, max, cells: [side, side, side] });

/** The unit cube with its inner vertices moved, and all of them numbered at random. Its right half is the region "right". */
export function jumbledBox(side, seed) {
  let state = seed % 2147483646;
  const random = () => {
    state = ((state + 1) * 48271) % 2147483647;
    return state / 2147483647;
  };
  const mesh = boxMesh([0, 0, 0], [1, 1, 1], [side, side, side]);
  const order = Array.from({ length: mesh.vertexCount }, (_, vertex) => [random(), vertex]).sort((a, b) => a[0] - b[0]);
  const [places, points] = [[], []];
  for (const [place, [, vertex]] of order.entries()) {
    places[vertex] = place;
    for (const [axis, own] of mesh.points.subarray(3 * vertex, 3 * vertex + 3).entries())
      points.push(own % 1 === 0 || (axis === 0 && own === 0.5) ? own : own + (0.4 * (random() - 0.5)) / side);
  }
  return createMesh({
    dimension: 3,
    points,
    cells: mesh.cells.map((vertex) => places[vertex]),
    regions: [{ name: "right", cells: cellsWhere(mesh, (x) => x > 0.5) }],
    boundaries: mesh.boundaries.tags.map((tag, k) => ({
      ...tag,
      facets: membersOf(mesh.boundaries, k).flatMap((own) => faceVertices(mesh, own).map((vertex) => places[vertex])),
    })),
  });
}

/** The cells whose centres pass a test. */
export function cellsWhere({ dimension, cellCount, cells, points }, test) {
  const size = dimension + 1;
  const centre = (cell, axis) =>
    cells.subarray(size * cell, size * (cell + 1)).reduce((total, own) => total + points[dimension * own + axis], 0) /
    size;
  return Array.from({ length: cellCount }, (_, cell) => cell).filter((cell) =>
    test(...[0, 1, 2].slice(0, dimension).map((axis) => centre(cell, axis))),
  );
}

/** The cells of a mesh that pass a test, with regions that other tests pick. */
export function carve(mesh, keeps, regions = {}) {
  const { dimension, points } = mesh;
  const cells = cellsWhere(mesh, keeps).flatMap((cell) => [
    ...mesh.cells.subarray((dimension + 1) * cell, (dimension + 1) * (cell + 1)),
  ]);
  const kept = { dimension, points, cells: Int32Array.from(cells), cellCount: cells.length / (dimension + 1) };
  return createMesh({
    ...kept,
    regions: Object.entries(regions).map(([name, test]) => ({ name, cells: cellsWhere(kept, test) })),
  });
}

export const fichera = (side = 2) =>
  carve(boxMesh([-1, -1, -1], [1, 1, 1], [side, side, side]), (x, y, z) => Math.min(x, y, z) < 0);

/** The paper's mesh: each box is cut into 24, round its centre and those of its faces. */
export function starredCube(side) {
  const [numbers, points, cells] = [new Map(), [], []];
  const node = (place) => {
    if (!numbers.has(String(place)))
      numbers.set(String(place), points.push(...place.map((own) => own / (2 * side))) / 3 - 1);
    return numbers.get(String(place));
  };
  const ring = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ];
  for (let index = 0; index < side ** 3; index++) {
    const centre = [index, index / side, index / side ** 2].map((own) => 2 * (Math.floor(own) % side) + 1);
    for (let face = 0; face < 6; face++) {
      const at = (...steps) => node(centre.map((own, axis) => own + [face < 3 ? -1 : 1, ...steps][(axis + face) % 3]));
      for (let k = 0; k < 4; k++) cells.push(node(centre), at(0, 0), at(...ring[k]), at(...ring[(k + 1) % 4]));
    }
  }
  return createMesh({ dimension: 3, points, cells });
}
