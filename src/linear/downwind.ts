// An order in which each unknown comes after those upstream of it, as far as closed streamlines allow.

import { sequence } from "../element/vectors.ts";
import type { SparseMatrix } from "./sparse.ts";

const GRADES = 8;

/**
 * Row j of `flows` has what passes from j to each of its neighbours; entries that are not positive count as nothing.
 * A loop is cut where the least part of a node's inflow is still to come.
 */
export function downwindOrder({ rowCount: count, starts, columns, values }: SparseMatrix): Int32Array {
  const [inflows, waits] = [new Float64Array(count), new Int32Array(count)];
  for (let at = 0; at < values.length; at++) {
    if (!(values[at] > 0)) continue;
    inflows[columns[at]] += values[at];
    waits[columns[at]]++;
  }
  const [missing, order, isPlaced] = [inflows.slice(), new Int32Array(count), new Uint8Array(count)];
  const candidates = sequence(GRADES, (): number[] => []);
  let [length, seed] = [0, 0];
  const place = (node: number): void => {
    isPlaced[node] = 1;
    order[length++] = node;
  };
  const bestCut = (): number => {
    for (const list of candidates)
      for (let node = list.pop(); node !== undefined; node = list.pop()) if (!isPlaced[node]) return node;
    while (isPlaced[seed]) seed++;
    return seed;
  };
  for (let node = 0; node < count; node++) if (waits[node] === 0) place(node);
  for (let done = 0; done < count; done++) {
    if (done === length) place(bestCut());
    for (let at = starts[order[done]]; at < starts[order[done] + 1]; at++) {
      const node = columns[at];
      if (!(values[at] > 0) || isPlaced[node]) continue;
      missing[node] -= values[at];
      if (--waits[node] === 0) place(node);
      else
        candidates[Math.min(GRADES - 1, Math.max(0, Math.floor((GRADES * missing[node]) / inflows[node])))].push(node);
    }
  }
  return order;
}
