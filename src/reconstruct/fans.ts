// The cells round each vertex, in anticlockwise order.

import { FAN_CLOSED, FAN_FREE_END, FAN_FREE_START, type FanData } from "../backend/backend.ts";
import { patchSize } from "../element/raviart-thomas.ts";
import { packedSize } from "../element/table.ts";
import { cellOf, next, previous } from "../mesh/mesh.ts";
import type { Residual } from "./residual.ts";

interface Fans {
  readonly count: number;
  /** For each fan 8 × its first spoke + its flags, and one more entry for the end. */
  readonly heads: Int32Array;
  /** For each spoke, the corner that follows it. The last spoke of a fan repeats the corner before it. */
  readonly corners: Int32Array;
}

/**
 * The fans of the vertices whose patches have this degree. Fans end at the boundary and at free half-edges, through
 * which any flux may pass; so an inner electrode cuts a vertex's cells into several. They come in the order of their
 * cells, so that nearby fans share cells.
 */
function buildFans({ mesh: { cells, twins, vertexCount }, free, degrees }: Residual, degree: number): Fans {
  let most = vertexCount;
  for (let halfEdge = 0; halfEdge < free.length; halfEdge++) most += free[halfEdge];
  const heads = new Int32Array(most + 1);
  const corners = new Int32Array(twins.length + most);
  const visited = new Uint8Array(twins.length);
  let count = 0;
  let spokes = 0;
  for (let seed = 0; seed < twins.length; seed++) {
    if (visited[seed] || degrees.ofVertex[cells[seed]] !== degree) continue;
    let corner = seed;
    let closed = false;
    while (!closed && twins[corner] >= 0 && !free[corner]) {
      corner = next(twins[corner]);
      closed = corner === seed;
    }
    heads[count] = 8 * spokes + (closed ? FAN_CLOSED : free[corner] ? FAN_FREE_START : 0);
    for (;;) {
      visited[corner] = 1;
      corners[spokes++] = corner;
      const exit = previous(corner);
      if (free[exit]) heads[count] += FAN_FREE_END;
      if (free[exit] || twins[exit] < 0 || visited[twins[exit]]) break;
      corner = twins[exit];
    }
    corners[spokes++] = corner;
    count++;
  }
  heads[count] = 8 * spokes;
  return { count, heads, corners };
}

/** Some fans of one degree, with their cells numbered from zero. */
export interface FanChunk {
  readonly fans: FanData;
  /** The mesh's cell for each record. */
  readonly cells: Int32Array;
  /** The mesh's corner for each spoke. */
  readonly corners: Int32Array;
}

/** `records` is -1 for every cell, and is left so. */
function cutChunk(fans: Fans, degree: number, first: number, end: number, records: Int32Array): FanChunk {
  const firstSpoke = fans.heads[first] >> 3;
  const heads = fans.heads.slice(first, end + 1);
  for (let fan = 0; fan < heads.length; fan++) heads[fan] -= 8 * firstSpoke;
  const corners = fans.corners.subarray(firstSpoke, fans.heads[end] >> 3);
  const local = new Int32Array(corners.length);
  const cells = new Int32Array(corners.length);
  let count = 0;
  for (let spoke = 0; spoke < corners.length; spoke++) {
    const cell = cellOf(corners[spoke]);
    if (records[cell] < 0) {
      records[cell] = count;
      cells[count++] = cell;
    }
    local[spoke] = corners[spoke] + 3 * (records[cell] - cell);
  }
  for (let record = 0; record < count; record++) records[cells[record]] = -1;
  return { fans: { degree, count: end - first, heads, corners: local }, cells: cells.slice(0, count), corners };
}

/** Every fan once, in chunks whose patch problems span at most `numbers` in any one array. */
export function fanChunks(residual: Residual, numbers: number): FanChunk[] {
  const records = new Int32Array(residual.mesh.cellCount).fill(-1);
  return residual.degrees.present.flatMap((degree) => {
    const fans = buildFans(residual, degree);
    // At worst each spoke brings a cell of its own.
    const mostSpokes = numbers / Math.max(packedSize(patchSize(degree)), degree * (3 * degree + 2));
    const chunks: FanChunk[] = [];
    for (let first = 0, end = 0; first < fans.count; first = end) {
      do end++;
      while (end < fans.count && (fans.heads[end + 1] >> 3) - (fans.heads[first] >> 3) <= mostSpokes);
      chunks.push(cutChunk(fans, degree, first, end, records));
    }
    return chunks;
  });
}

/** The same fans, free at the ends where the flux was given, and given where it was free. */
export function withEndsSwapped(fans: FanData): FanData {
  return {
    ...fans,
    heads: fans.heads.map((head, fan) =>
      head & FAN_CLOSED || fan === fans.count ? head : head ^ (FAN_FREE_START | FAN_FREE_END),
    ),
  };
}
