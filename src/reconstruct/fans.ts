// The cells round each vertex, in anticlockwise order.

import { FAN_CLOSED, FAN_FREE_END, FAN_FREE_START } from "../backend/backend.ts";
import { type Mesh, next, previous } from "../mesh/mesh.ts";

export interface Fans {
  readonly count: number;
  /** For each fan 8 × its first spoke + its flags, and one more entry for the end. */
  readonly heads: Int32Array;
  /** For each spoke, the corner that follows it. The last spoke of a fan repeats the corner before it. */
  readonly corners: Int32Array;
}

/**
 * Fans end at the boundary and at free half-edges, through which any flux may pass; so an inner electrode cuts
 * a vertex's cells into several. They come in the order of their cells, so that nearby fans share cells.
 */
export function buildFans({ twins, vertexCount }: Mesh, free: Uint8Array): Fans {
  let most = vertexCount;
  for (let halfEdge = 0; halfEdge < free.length; halfEdge++) most += free[halfEdge];
  const heads = new Int32Array(most + 1);
  const corners = new Int32Array(twins.length + most);
  const visited = new Uint8Array(twins.length);
  let count = 0;
  let spokes = 0;
  for (let seed = 0; seed < twins.length; seed++) {
    if (visited[seed]) continue;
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
