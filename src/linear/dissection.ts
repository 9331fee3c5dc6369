// An order of elimination with little fill: nested dissection by the levels of breadth-first searches (George and Liu, 1978).

import { sequence } from "../element/vectors.ts";
import { groupByKey } from "../mesh/topology.ts";
import type { SparseMatrix } from "./sparse.ts";
import { transpose } from "./sparse.ts";

const LEAF_SIZE = 24;

/** The matrix's pattern is taken as symmetric. Each separator comes after the two parts that it keeps apart. */
export function dissectionOrder(matrix: SparseMatrix): Int32Array {
  const { rowCount } = matrix;
  const graphs = [matrix, transpose(matrix)];
  const order = new Int32Array(rowCount).map((_, node) => node);
  // `parts` has for each node the start of its run in `order`, or -1 once it is in a separator.
  const [parts, levels, queue] = sequence(3, () => new Int32Array(rowCount));

  /** Fills `queue` and `levels` from one node of a run, and returns how many it reached. */
  const search = (first: number, end: number, root: number): number => {
    for (let at = first; at < end; at++) levels[order[at]] = -1;
    [queue[0], levels[root]] = [root, 0];
    let length = 1;
    for (let done = 0; done < length; done++) {
      const node = queue[done];
      for (const { starts, columns } of graphs) {
        for (let at = starts[node]; at < starts[node + 1]; at++) {
          const other = columns[at];
          if (parts[other] !== first || levels[other] >= 0) continue;
          levels[other] = levels[node] + 1;
          queue[length++] = other;
        }
      }
    }
    return length;
  };
  const touchesNext = (node: number, first: number): boolean =>
    graphs.some(({ starts, columns }) =>
      columns
        .subarray(starts[node], starts[node + 1])
        .some((other) => parts[other] === first && levels[other] > levels[node]),
    );

  for (const runs = [[0, rowCount]]; runs.length > 0; ) {
    const [first, end] = runs.pop() as number[];
    if (end - first <= LEAF_SIZE) continue;
    const reached = search(first, end, queue[search(first, end, order[first]) - 1]);
    // A run in several pieces needs no separator.
    const middle = reached < end - first ? Infinity : levels[queue[reached >> 1]];
    const nodes = order.slice(first, end);
    const sides = nodes.map((node) =>
      levels[node] < 0 || levels[node] > middle ? 1 : levels[node] === middle && touchesNext(node, first) ? 2 : 0,
    );
    const { starts, items } = groupByKey(sides, 3);
    if (starts[1] === nodes.length) continue;
    for (let k = 0; k < nodes.length; k++) {
      order[first + k] = nodes[items[k]];
      parts[order[first + k]] = k < starts[1] ? first : k < starts[2] ? first + starts[1] : -1;
    }
    runs.push([first, first + starts[1]], [first + starts[1], first + starts[2]]);
  }
  return order;
}
