// A block diagonal preconditioner: for u, the diagonal and multigrid on the continuous linear fields; for the pressure, the
// diagonal of its mass matrix times 1 / 2μ + 1 / λ.

import { hatSlope } from "../../element/simplex/simplex.ts";
import { packedIndex } from "../../element/table.ts";
import { dot, middleMagnitude } from "../../element/vectors.ts";
import type { AuxiliarySpace, Preconditioning } from "../../linear/cell-system.ts";
import { embeddedDiagonal } from "../../linear/local-map.ts";
import { rigidCoarsener, withOwnSums } from "../../linear/rigid-multigrid.ts";
import { RowBuilder, type SparseMatrix } from "../../linear/sparse.ts";
import { vertexMatrix } from "../../linear/vertex-matrix.ts";
import { partsOnSide } from "../../mesh/complex.ts";
import { metricsOf } from "../../mesh/frames.ts";
import { groupByKey } from "../../mesh/topology.ts";
import { cornerPlace, motionsAlong } from "../../reconstruct/stress/bodies.ts";
import type { Direction, Restraints } from "../../space/restraints.ts";
import { lagrange } from "./elements.ts";
import { writeMetric } from "./forms.ts";
import { nodeOf, restrainNodes } from "./prescribed.ts";
import type { MechanicalSystem } from "./system.ts";

/** The free components at the vertices. */
interface Coarse {
  readonly restraints: Restraints;
  /** For each axis of each vertex, its row or -1. */
  readonly rows: Int32Array;
  readonly count: number;
}

const axisOf = (restraints: Restraints, node: number, axis: number): Direction => [
  restraints.inFrame(node, axis, 1, 0),
  restraints.inFrame(node, axis, 0, 1),
];

function linearMatrix(system: MechanicalSystem, { restraints, rows, count }: Coarse): SparseMatrix {
  const {
    complex: {
      parts: [vertices],
      counts,
      cellCount,
    },
    frames,
  } = system.setting;
  const [{ starts, items }, builder, metrics] = [
    groupByKey(vertices, counts[0]),
    new RowBuilder(count, count, 15 * count),
    new Float64Array(10 * cellCount),
  ];
  for (let cell = 0; cell < cellCount; cell++) writeMetric(frames, cell, system.moduliOf(cell), metrics, 10 * cell);
  const image = new Float64Array(4);
  rows.forEach((row, entry) => {
    if (row < 0) return;
    const own = axisOf(restraints, entry >> 1, entry & 1);
    builder.add(row, 0);
    for (let at = starts[entry >> 1]; at < starts[(entry >> 1) + 1]; at++) {
      const [cell, corner] = [Math.floor(items[at] / 3), items[at] % 3];
      image.fill(0);
      for (let i = 0; i < 4; i++)
        for (let j = 0; j < 4; j++)
          image[i] += metrics[10 * cell + packedIndex(i, j)] * own[j >> 1] * hatSlope(corner, j & 1);
      for (let other = 0; other < 3; other++) {
        const [vertex, x, y] = [vertices[3 * cell + other], hatSlope(other, 0), hatSlope(other, 1)];
        for (let axis = 0; axis < 2; axis++)
          if (rows[2 * vertex + axis] >= 0)
            builder.add(
              rows[2 * vertex + axis],
              restraints.inFrame(vertex, axis, image[0] * x + image[1] * y, image[2] * x + image[3] * y),
            );
      }
    }
    builder.endRow();
  });
  return builder.finish();
}

function prolongationOf(
  { setting: { complex, nodes }, isFree, firstNode }: MechanicalSystem,
  coarse: Coarse,
): SparseMatrix {
  const builder = new RowBuilder(isFree.length, coarse.count, 2 * isFree.length);
  const homes = nodes.numberings.map((numbering, component) => {
    const [{ slots, shared }, found] = [numbering.basis, new Int32Array(nodes.counts[component])];
    for (let cell = 0; cell < complex.cellCount; cell++)
      for (let slot = 0; slot < shared; slot++) found[nodeOf(numbering, cell, slot)] = cell * slots.length + slot;
    return found;
  });
  for (let entry = 0; entry < isFree.length; entry++, builder.endRow()) {
    const at = entry - firstNode;
    if (at < 0 || at >= nodes.restraints.isFixed.length || !isFree[entry]) continue;
    const [{ slots, linear }, home, [x, y]] = [
      nodes.numberings[at & 1].basis,
      homes[at & 1][at >> 1],
      axisOf(nodes.restraints, at >> 1, at & 1),
    ];
    linear[home % slots.length].forEach((share, corner) => {
      const vertex = complex.parts[0][3 * Math.floor(home / slots.length) + corner];
      for (let axis = 0; share !== 0 && axis < 2; axis++) {
        const value = share * coarse.restraints.inFrame(vertex, axis, x, y);
        if (value !== 0 && coarse.rows[2 * vertex + axis] >= 0) builder.add(coarse.rows[2 * vertex + axis], value);
      }
    });
  }
  return builder.finish();
}

function linearSpace(system: MechanicalSystem): AuxiliarySpace {
  const { setting } = system;
  const { complex, frames, bodies, bodyOf, materialOf } = setting;
  const [{ restraints }, [vertexCount]] = [restrainNodes(setting, [lagrange(1), lagrange(1)], null), complex.counts];
  let count = 0;
  const rows = Int32Array.from(restraints.isFixed, (isFixed) => (isFixed ? -1 : count++));
  const [coarse, nodes, motions] = [{ restraints, rows, count }, new Int32Array(count), new Float64Array(3 * count)];
  const [matrix, isPlaced] = [linearMatrix(system, coarse), new Uint8Array(vertexCount)];
  complex.parts[0].forEach((vertex, corner) => {
    const cell = Math.floor(corner / 3);
    for (let axis = 0; !isPlaced[vertex] && axis < 2; axis++) {
      if (rows[2 * vertex + axis] < 0) continue;
      nodes[rows[2 * vertex + axis]] = vertex;
      motions.set(
        motionsAlong(bodies[bodyOf[cell]], cornerPlace(complex, cell, corner % 3), axisOf(restraints, vertex, axis)),
        3 * rows[2 * vertex + axis],
      );
    }
    isPlaced[vertex] = 1;
  });
  // Springs at two distant vertices make the matrix of a free body definite.
  for (const { motions: free, sides } of bodies) {
    if (free.length === 0) continue;
    const loose = sides
      .flatMap((side) => partsOnSide(complex, side, 0))
      .flatMap((vertex) => [...rows.subarray(2 * vertex, 2 * vertex + 2)])
      .filter((row) => row >= 0);
    const anchors = new Set(
      free.flatMap((motion) => {
        const moves = (row: number): number => dot(motion, motions.subarray(3 * row));
        return loose.length === 0
          ? []
          : [1, -1].map(
              (sign) => nodes[loose.reduce((best, row) => (sign * (moves(row) - moves(best)) > 0 ? row : best))],
            );
      }),
    );
    for (const vertex of anchors)
      for (const row of rows.subarray(2 * vertex, 2 * vertex + 2)) if (row >= 0) matrix.values[matrix.starts[row]] *= 2;
  }
  const graph = vertexMatrix(
    complex,
    metricsOf(frames, "field", (cell) => materialOf(cell).shear),
    new Float64Array(vertexCount),
    isPlaced,
  ).matrix;
  return {
    matrix: withOwnSums(matrix),
    prolongation: prolongationOf(system, coarse),
    coarsener: rigidCoarsener({ graph, nodes, motions }),
  };
}

export function mechanicalPreconditioning(system: MechanicalSystem): Preconditioning {
  const {
    setting: { model, scheme, complex, materialOf },
    isFree,
    firstNode,
    firstPressure,
    pressures,
    pressureScales,
  } = system;
  const diagonal = embeddedDiagonal(system.matrix).fill(0, firstPressure);
  // Multigrid smooths the vertices.
  scheme.elements.forEach(({ families }, component) => {
    for (let vertex = 0; families[0].dimension === 0 && vertex < complex.counts[0]; vertex++)
      diagonal[firstNode + 2 * vertex + component] = 0;
  });
  pressures?.codes.forEach((code, at) => {
    const { values } = scheme.pressure;
    const [cell, own] = [Math.floor(at / values.length), values[at % values.length]];
    const { shear, lame } = materialOf(cell);
    diagonal[firstPressure + (code >> 1)] +=
      (shear * (0.5 + shear / lame) * dot(own, own)) / (system.pressureUnit(cell) * pressureScales[code >> 1]) ** 2;
  });
  return {
    isSmoothed: new Uint8Array(0),
    diagonal: diagonal.map((own, entry) => (isFree[entry] ? own : 0)),
    spaces: [linearSpace(system)],
    isIndefinite: pressures !== null,
    magnitude: middleMagnitude(Float64Array.from(model.materials, ({ shear }) => shear)),
  };
}
