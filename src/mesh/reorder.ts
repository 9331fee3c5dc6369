// Meshers number cells in the order of making them, so neighbours lie far apart in memory. Every pass over a large
// mesh of that kind waits for the cache.
import { cellOf, type Mesh } from "./mesh.ts";

/** A smaller mesh fits the cache in any order. */
const LEAST_CELLS = 20_000;
const CLUSTER = 256;

/** Whether many neighbours are further apart than they would be in rows. */
function isScattered({ twins, cellCount }: Mesh): boolean {
  const near = 3 * 4 * Math.sqrt(cellCount);
  let far = 0;
  for (let halfEdge = 0; halfEdge < twins.length; halfEdge++) if (twins[halfEdge] - halfEdge > near) far++;
  return far > cellCount / 8;
}

/** Grows one cluster of cells after the other, breadth first, each from the rim of an earlier one. */
function clusterOrder({ twins, cellCount }: Mesh): { order: Int32Array; places: Int32Array } {
  const order = new Int32Array(cellCount);
  const places = new Int32Array(cellCount).fill(-1);
  const seeds: number[] = [];
  for (let count = 0, nextSeed = 0, nextCell = 0; count < cellCount; ) {
    const seed = nextSeed < seeds.length ? seeds[nextSeed++] : nextCell++;
    if (places[seed] >= 0) continue;
    const full = count + CLUSTER;
    order[count] = seed;
    places[seed] = count;
    for (let at = count++; at < count; at++) {
      for (let halfEdge = 3 * order[at]; halfEdge < 3 * order[at] + 3; halfEdge++) {
        const cell = cellOf(twins[halfEdge]);
        if (twins[halfEdge] < 0 || places[cell] >= 0) continue;
        if (count < full) {
          order[count] = cell;
          places[cell] = count++;
        } else seeds.push(cell);
      }
    }
  }
  return { order, places };
}

/** The same mesh with neighbouring cells close together, and each old cell's new number; or null if that is no gain. */
export function reorderCells(mesh: Mesh): { mesh: Mesh; places: Int32Array } | null {
  if (mesh.cellCount < LEAST_CELLS || !isScattered(mesh)) return null;
  const { order, places } = clusterOrder(mesh);
  const [cells, twins, edgeLabels] = [0, 1, 2].map(() => new Int32Array(mesh.cells.length));
  const cellLabels = new Int32Array(mesh.cellCount);
  for (let cell = 0, to = 0; cell < order.length; cell++) {
    cellLabels[cell] = mesh.regions.labels[order[cell]];
    for (let from = 3 * order[cell]; to < 3 * cell + 3; from++, to++) {
      const twin = mesh.twins[from];
      cells[to] = mesh.cells[from];
      twins[to] = twin < 0 ? -1 : 3 * places[cellOf(twin)] + (twin % 3);
      edgeLabels[to] = mesh.boundaries.labels[from];
    }
  }
  const regions = { ...mesh.regions, labels: cellLabels };
  return { mesh: { ...mesh, cells, twins, regions, boundaries: { ...mesh.boundaries, labels: edgeLabels } }, places };
}

/** The records of the reordered cells, in the old order. */
export function restoreOrder<Records extends Float64Array | Uint8Array>(records: Records, places: Int32Array): Records {
  const width = records.length / places.length;
  const restored = records.slice() as Records;
  for (let cell = 0, to = 0; cell < places.length; cell++) {
    for (let k = 0, from = width * places[cell]; k < width; k++) restored[to++] = records[from + k];
  }
  return restored;
}
