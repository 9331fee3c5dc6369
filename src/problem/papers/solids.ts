// The meshes of the experiments on tetrahedra.

import { sequence } from "../../element/vectors.ts";
import { createMesh } from "../../mesh/create.ts";
import { placesOf, verticesOf } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";

type Test = (...centre: number[]) => boolean;

/** The cells whose centres pass a test. */
export function cellsWhere(mesh: Pick<Mesh, "dimension" | "points" | "cells">, test: Test): number[] {
  const { dimension, cells } = mesh;
  return sequence(cells.length / (dimension + 1), (cell) => cell).filter((cell) => {
    const places = placesOf(mesh, verticesOf(mesh, cell));
    return test(
      ...sequence(
        dimension,
        (axis) =>
          places.reduce((total, own, at) => (at % dimension === axis ? total + own : total), 0) / (dimension + 1),
      ),
    );
  });
}

/** The cells of a mesh that pass a test, with regions that other tests pick. */
export function carve(mesh: Mesh, keeps: Test, regions: Readonly<Record<string, Test>> = {}): Mesh {
  const kept = {
    dimension: mesh.dimension,
    points: mesh.points,
    cells: Int32Array.from(cellsWhere(mesh, keeps).flatMap((cell) => [...verticesOf(mesh, cell)])),
  };
  return {
    ...createMesh({
      ...kept,
      regions: Object.entries(regions).map(([name, test]) => ({ name, cells: cellsWhere(kept, test) })),
    }),
    notes: [],
  };
}

const RING = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
] as const;

/** The unit cube in boxes, each cut into 24 tetrahedra round its centre and those of its faces. */
export function starredCube(side: number): Mesh {
  const [numbers, points, cells] = [new Map<string, number>(), [] as number[], [] as number[]];
  const nodeAt = (place: readonly number[]): number => {
    if (!numbers.has(String(place)))
      numbers.set(String(place), points.push(...place.map((own) => own / (2 * side))) / 3 - 1);
    return numbers.get(String(place)) as number;
  };
  for (let box = 0; box < side ** 3; box++) {
    const centre = sequence(3, (axis) => 2 * (Math.floor(box / side ** axis) % side) + 1);
    for (let face = 0; face < 6; face++) {
      const onFace = (steps: readonly number[]): number =>
        nodeAt(centre.map((own, axis) => own + [face < 3 ? -1 : 1, ...steps][(axis + face) % 3]));
      for (let k = 0; k < 4; k++)
        cells.push(nodeAt(centre), onFace([0, 0]), onFace(RING[k]), onFace(RING[(k + 1) % 4]));
    }
  }
  return createMesh({ dimension: 3, name: "the cube", points, cells });
}
