// Carries amounts through a graph to the ground, along a maximum spanning forest. It keeps to the good conductors, and
// among equals it is breadth first.

import { groupByKey } from "../../mesh/topology.ts";

export const GROUND = -1;
export const NO_LINK = -2;

export class Forest {
  /** For each node the root of its tree, or GROUND. */
  readonly roots: Int32Array;
  /** Roots first. */
  private readonly order: Int32Array;
  /** For each node, the end of a link that it drains through, or -1. */
  private readonly exits: Int32Array;

  /** Link k runs from `ends[2k]` to `ends[2k + 1]`, which may be GROUND. A link is as good as the lower rank of its nodes. */
  constructor(
    private readonly ends: Int32Array,
    ranks: Int32Array,
  ) {
    const count = ranks.length;
    const { starts, items } = groupByKey(ends, count);
    const rankCount = ranks.reduce((most, rank) => Math.max(most, rank + 1), 0);
    // One queue of link ends for each rank, linked through `following`.
    const [heads, tails, following] = [rankCount, rankCount, ends.length].map((length) =>
      new Int32Array(length).fill(-1),
    );
    // 1 + the best rank a node has been offered at; once it is in the forest, more than any rank.
    const offers = new Int32Array(count);
    [this.roots, this.order, this.exits] = [new Int32Array(count), new Int32Array(count), new Int32Array(count)];
    let top = -1;
    const offer = (end: number, limit: number): void => {
      const rank = Math.min(limit, ranks[ends[end]]);
      if (offers[ends[end]] > rank) return;
      offers[ends[end]] = rank + 1;
      if (heads[rank] < 0) heads[rank] = end;
      else following[tails[rank]] = end;
      tails[rank] = end;
      if (rank > top) top = rank;
    };
    for (let end = 0; end < ends.length; end += 2) if (ends[end + 1] === GROUND) offer(end, rankCount);
    for (let placed = 0, seed = 0; placed < count; ) {
      while (top >= 0 && heads[top] < 0) top--;
      while (offers[seed] > rankCount) seed++;
      const exit = top >= 0 ? heads[top] : -1;
      if (top >= 0) heads[top] = following[exit];
      const node = exit >= 0 ? ends[exit] : seed;
      if (offers[node] > rankCount) continue;
      offers[node] = rankCount + 1;
      this.order[placed++] = node;
      this.exits[node] = exit;
      this.roots[node] = exit < 0 ? node : ends[exit ^ 1] === GROUND ? GROUND : this.roots[ends[exit ^ 1]];
      for (let at = starts[node]; at < starts[node + 1]; at++)
        if (ends[items[at] ^ 1] >= 0) offer(items[at] ^ 1, ranks[node]);
    }
  }

  /** Takes from the nodes of each tree without ground its total, in proportion to the weights. Returns what each gave. */
  absorb(amounts: Float64Array, weights: Float64Array): Float64Array {
    const { roots } = this;
    const [totals, sums, taken] = [0, 1, 2].map(() => new Float64Array(roots.length));
    for (let node = 0; node < roots.length; node++) {
      if (roots[node] === GROUND) continue;
      totals[roots[node]] += amounts[node];
      sums[roots[node]] += weights[node];
    }
    for (let node = 0; node < roots.length; node++) {
      if (roots[node] === GROUND || !(sums[roots[node]] > 0)) continue;
      taken[node] = totals[roots[node]] * (weights[node] / sums[roots[node]]);
      amounts[node] -= taken[node];
    }
    return taken;
  }

  /** For each root, the greatest sum of weights along a path from it; and zero for other nodes. Ground is no root. */
  depths(weights: Float64Array): Float64Array {
    const { ends, order, exits, roots } = this;
    const [sums, deepest] = [weights.slice(), new Float64Array(weights.length)];
    for (const node of order) {
      if (roots[node] === GROUND) continue;
      if (exits[node] >= 0) sums[node] += sums[ends[exits[node] ^ 1]];
      deepest[roots[node]] = Math.max(deepest[roots[node]], sums[node]);
    }
    return deepest;
  }

  /** Visits each node but the roots after all that drain into it, with its own end of the link that it drains through. */
  fromLeaves(visit: (node: number, end: number) => void): void {
    const { order, exits } = this;
    for (let at = order.length - 1; at >= 0; at--) if (exits[order[at]] >= 0) visit(order[at], exits[order[at]]);
  }

  /** The flow along each link when every node's amount drains to its root. The amounts become those that pass each node. */
  drain(amounts: Float64Array): Float64Array {
    const { ends } = this;
    const flows = new Float64Array(ends.length / 2);
    this.fromLeaves((node, exit) => {
      flows[exit >> 1] = exit & 1 ? -amounts[node] : amounts[node];
      if (ends[exit ^ 1] >= 0) amounts[ends[exit ^ 1]] += amounts[node];
    });
    return flows;
  }
}

/** The rank of each value among the distinct ones. */
export function ranksOf(values: readonly number[]): number[] {
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  return values.map((value) => distinct.indexOf(value));
}
