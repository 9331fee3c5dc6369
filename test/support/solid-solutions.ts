import { lattice } from "../../src/element/simplex/simplex.ts";
import { createSolution } from "../../src/index.ts";

/**
 * The arrays of a function's interpolant, with the cells in reverse and the nodes in no format's order. `valueAt` takes a
 * place and a node's number, and `move` changes the place that is written.
 */
export function nodalArrays(mesh, degree, valueAt, move = (place) => place) {
  const [numbers, points, values, cells] = [new Map(), [], [], []];
  const nodes = [...lattice(3, degree)].sort((one, other) => other.includes(degree) - one.includes(degree));
  for (let cell = mesh.cellCount - 1; cell >= 0; cell--) {
    for (const steps of nodes) {
      const ends = steps.flatMap((count, k) => Array(count).fill(mesh.cells[4 * cell + k])).sort((a, b) => a - b);
      if (!numbers.has(String(ends))) {
        const place = [0, 1, 2].map((axis) => {
          const [first, ...rest] = ends.map((vertex) => mesh.points[3 * vertex + axis]);
          return first + rest.reduce((total, own) => total + own - first, 0) / degree;
        });
        numbers.set(String(ends), values.push(valueAt(place, values.length)) - 1);
        points.push(...move(place));
      }
      cells.push(numbers.get(String(ends)));
    }
  }
  return { dimension: 3, points, cells, values, degree };
}

export const interpolant = (...given) => createSolution(nodalArrays(...given));

export const noise = (k) => Math.sin(12.9898 * k * k);

export const toDigits = (digits) => (place) => place.map((own) => Number(own.toPrecision(digits)));

/** The same cells and tags in a skew position, where no face is parallel to an axis. */
export function tilted(mesh) {
  const points = mesh.points.map((own, at, all) => own + all[at - (at % 3) + ((at + 1) % 3)] / 7 + 1 / 3);
  return { ...mesh, points };
}
