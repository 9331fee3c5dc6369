import { cellOf, type Mesh, next, previous } from "./mesh.ts";

/** Items grouped by a key: those of key k are `items[starts[k]]` up to `items[starts[k + 1]]`. */
export interface Groups {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

/** Groups the positions of `keys` by their value, in a counting sort. Negative keys are left out. */
export function groupByKey(keys: ArrayLike<number>, keyCount: number): Groups {
  const starts = new Int32Array(keyCount + 2);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) starts[keys[i] + 2]++;
  for (let key = 2; key < starts.length; key++) starts[key] += starts[key - 1];
  const items = new Int32Array(starts[keyCount + 1]);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) items[starts[keys[i] + 1]++] = i;
  return { starts: starts.subarray(0, keyCount + 1), items };
}

/** Finds half-edges by their two vertices. */
export class HalfEdgeIndex {
  private readonly outgoing: Groups;
  private readonly ends: Int32Array;

  constructor(
    private readonly cells: Int32Array,
    vertexCount: number,
  ) {
    this.outgoing = groupByKey(cells, vertexCount);
    const { items } = this.outgoing;
    this.ends = new Int32Array(items.length);
    for (let i = 0; i < items.length; i++) this.ends[i] = cells[next(items[i])];
  }

  /** The first half-edge from one vertex to another, or -1. */
  find(from: number, to: number): number {
    const { starts, items } = this.outgoing;
    for (let i = starts[from], end = starts[from + 1]; i < end; i++) if (this.ends[i] === to) return items[i];
    return -1;
  }

  /** Pairs of cells' half-edges that run the same way along one edge. A valid mesh has none. */
  repeats(): [number, number][] {
    const { starts, items } = this.outgoing;
    const found: [number, number][] = [];
    const seenAt = new Int32Array(starts.length).fill(-1);
    for (let vertex = 0; vertex + 1 < starts.length; vertex++) {
      for (let i = starts[vertex]; i < starts[vertex + 1]; i++) {
        const earlier = seenAt[this.ends[i]];
        if (earlier >= starts[vertex]) found.push([items[earlier], items[i]]);
        else seenAt[this.ends[i]] = i;
      }
    }
    return found;
  }

  twins(): Int32Array {
    const { cells } = this;
    const twins = new Int32Array(cells.length).fill(-1);
    for (let halfEdge = 0; halfEdge < cells.length; halfEdge++) {
      const from = cells[halfEdge];
      const to = cells[next(halfEdge)];
      const twin = from < to ? this.find(to, from) : -1;
      if (twin < 0) continue;
      twins[halfEdge] = twin;
      twins[twin] = halfEdge;
    }
    return twins;
  }
}

/** The next corner anticlockwise round the same vertex, or -1 at the boundary. */
export function nextCorner(twins: Int32Array, corner: number): number {
  return twins[previous(corner)];
}

/** The connected pieces of a mesh: the piece of each cell, and how many there are. */
export function connectedPieces({ twins, cellCount }: Mesh): { pieces: Int32Array; count: number } {
  const pieces = new Int32Array(cellCount).fill(-1);
  const stack = new Int32Array(cellCount);
  let count = 0;
  for (let seed = 0; seed < cellCount; seed++) {
    if (pieces[seed] >= 0) continue;
    let top = 0;
    stack[top++] = seed;
    pieces[seed] = count;
    while (top > 0) {
      const cell = stack[--top];
      for (let halfEdge = 3 * cell; halfEdge < 3 * cell + 3; halfEdge++) {
        if (twins[halfEdge] < 0 || pieces[cellOf(twins[halfEdge])] >= 0) continue;
        pieces[cellOf(twins[halfEdge])] = count;
        stack[top++] = cellOf(twins[halfEdge]);
      }
    }
    count++;
  }
  return { pieces, count };
}
