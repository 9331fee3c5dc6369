// The system's matrix in 64 bits on the host: applied without being stored, and assembled at degree 1.

import { multiplyCells } from "../backend/cpu/cells.ts";
import { contract } from "../backend/cpu/contract.ts";
import { modeCount } from "../element/modes.ts";
import { makeTable, type Table } from "../element/table.ts";
import { next, previous } from "../mesh/mesh.ts";
import { groupByKey } from "../mesh/topology.ts";
import { batchMap, splitGroup } from "../space/batches.ts";
import type { Space } from "../space/space.ts";
import type { CellBatch } from "./condensed.ts";
import { type DiffusionMatrix, RowBuilder, withRowSums } from "./sparse.ts";

/** The matrix times a vector of all coefficients, the fixed ones too. */
export function applyMatrix(batches: readonly CellBatch[], x: Float64Array): Float64Array {
  const image = new Float64Array(x.length);
  for (const batch of batches) {
    const { table, weights } = batch;
    for (const { part, first, scratch } of splitGroup(batch, [table.outputs])) {
      contract(table, part.members.length, weights.subarray(first * table.terms), null, scratch[0]);
      multiplyCells(batchMap(part, modeCount(batch.degree), x.length - 1), scratch[0], table.outputs, x, image);
    }
  }
  return image;
}

const hatTables = new WeakMap<Table, Table>();

/** From a batch's weights to a(λ_k, λ_k+1) for each edge k, then a(λ_k, 1) for each vertex. */
function hatTable(table: Table): Table {
  const hats =
    hatTables.get(table) ??
    makeTable(table.terms, 1, 6, (term) => {
      const [one, first, firstFirst, second, mixed, secondSecond] = table.values.subarray(term * table.outputs);
      return [first - firstFirst - mixed, mixed, second - mixed - secondSecond, one - first - second, first, second];
    });
  hatTables.set(table, hats);
  return hats;
}

/** The matrix of the free vertices' hat functions. */
export function hatMatrix({ mesh, vertexDofs, freeVertices }: Space, batches: readonly CellBatch[]): DiffusionMatrix {
  const dofs = new Int32Array(mesh.cells.length);
  for (let corner = 0; corner < dofs.length; corner++) {
    const dof = vertexDofs[mesh.cells[corner]];
    dofs[corner] = dof < freeVertices ? dof : -1;
  }
  const couplings = new Float64Array(dofs.length);
  const rowSums = new Float64Array(freeVertices);
  for (const batch of batches) {
    const table = hatTable(batch.table);
    for (const { part, first, scratch } of splitGroup(batch, [6])) {
      const [entries] = scratch;
      contract(table, part.members.length, batch.weights.subarray(first * table.terms), null, entries);
      for (let i = 0; i < part.members.length; i++) {
        for (let k = 0, corner = 3 * part.members[i]; k < 3; k++, corner++) {
          couplings[corner] = entries[6 * i + k];
          if (dofs[corner] >= 0) rowSums[dofs[corner]] += entries[6 * i + 3 + k];
        }
      }
    }
  }
  const { starts, items } = groupByKey(dofs, freeVertices);
  const builder = new RowBuilder(freeVertices, freeVertices, 7 * freeVertices);
  const couple = (row: number, column: number, value: number): void => {
    if (column < 0) rowSums[row] -= value;
    else if (value !== 0) builder.add(column, value);
  };
  for (let row = 0; row < freeVertices; row++) {
    builder.add(row, 0);
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const corner = items[at];
      const twin = mesh.twins[corner];
      couple(row, dofs[next(corner)], twin < 0 ? couplings[corner] : couplings[corner] + couplings[twin]);
      const incoming = previous(corner);
      if (mesh.twins[incoming] < 0) couple(row, dofs[incoming], couplings[incoming]);
    }
    builder.endRow();
  }
  return withRowSums(builder.finish(), rowSums);
}
