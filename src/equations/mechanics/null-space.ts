// What the equations leave open: the rigid motions of a free body, and the level of the pressure in an enclosed fluid.

import { hatModes, modeTotal } from "../../element/simplex/modes.ts";
import { addScaled, combine, dot, orthonormalise, sequence, sum } from "../../element/vectors.ts";
import { groupByKey } from "../../mesh/topology.ts";
import { AXES, cornerPlace, motionsAlong } from "../../reconstruct/stress/bodies.ts";
import type { Geometry } from "./geometry.ts";
import { nodeOf } from "./prescribed.ts";
import type { MechanicalSystem } from "./system.ts";

/** Orthonormal vectors on some entries of a longer one. */
export interface Subspace {
  readonly entries: readonly number[];
  readonly vectors: readonly Float64Array[];
}

export function removeSubspace({ entries, vectors }: Subspace, from: Float64Array): void {
  for (const vector of vectors) {
    const overlap = entries.reduce((total, entry, k) => total + vector[k] * from[entry], 0);
    for (let k = 0; k < entries.length; k++) from[entries[k]] -= overlap * vector[k];
  }
}

function subspaceOf(values: ReadonlyMap<number, readonly number[]>, count: number): Subspace {
  const vectors = sequence(count, (k) => Float64Array.from(values.values(), (own) => own[k]));
  orthonormalise(vectors, (own) => own);
  return { entries: [...values.keys()], vectors };
}

/** The cells of each body that passes a test. */
function bodyCells({ bodies, bodyOf }: Geometry, test: (body: number) => boolean): [number, Int32Array][] {
  const { starts, items } = groupByKey(bodyOf, bodies.length);
  return [...bodies.keys()].filter(test).map((body) => [body, items.subarray(starts[body], starts[body + 1])]);
}

/** For each component and each free motion, its values at a cell's corners. */
function cornerMotions({ complex, bodies }: Geometry, body: number, cell: number): number[][][] {
  return AXES.map((axis) => {
    const rows = sequence(3, (corner) => motionsAlong(bodies[body], cornerPlace(complex, cell, corner), axis));
    return bodies[body].motions.map((motion) => rows.map((row) => dot(row, motion)));
  });
}

/** Of the matrix. The residual is kept orthogonal to it. */
export function nullSpaces({
  setting,
  form: { places, keep },
  firstNode,
  firstPressure,
  pressures,
  pressureScales,
  isFree,
}: MechanicalSystem): Subspace[] {
  const {
    bodies,
    scheme,
    model,
    isEnclosed,
    nodes: { numberings, restraints },
  } = setting;
  const motions = bodyCells(setting, (body) => bodies[body].motions.length > 0).map(([body, cells]) => {
    const values = new Map<number, number[]>();
    for (const cell of cells) {
      const corners = cornerMotions(setting, body, cell);
      const coefficients = (component: number, slot: number): number[] =>
        corners[component].map((own) => dot(own, scheme.elements[component].linear[slot]));
      numberings.forEach((numbering, axis) => {
        for (let slot = 0; slot < numbering.basis.shared; slot++) {
          const [node, x, y] = [nodeOf(numbering, cell, slot), coefficients(0, slot), coefficients(1, slot)];
          if (isFree[firstNode + 2 * node + axis])
            values.set(
              firstNode + 2 * node + axis,
              x.map((own, k) => restraints.inFrame(node, axis, own, y[k])),
            );
        }
      });
      places.slice(keep).forEach(({ component, slot }, k) => {
        const [level, first] = [sum(scheme.elements[component].linear[slot]), coefficients(component, 0)];
        values.set(
          cell * (places.length - keep) + k,
          coefficients(component, slot).map((own, motion) => own - level * first[motion]),
        );
      });
    }
    return subspaceOf(values, bodies[body].motions.length);
  });
  const levels = bodyCells(setting, (body) => model.isFluid && isEnclosed[body]).map(([, cells]) => {
    const [values, { levels: ones }] = [new Map<number, number[]>(), scheme.pressure];
    for (const cell of cells) {
      ones.forEach((one, slot) => {
        const entry = (pressures?.codes[cell * ones.length + slot] as number) >> 1;
        if (one !== 0) values.set(firstPressure + entry, [pressureScales[entry]]);
      });
    }
    return subspaceOf(values, 1);
  });
  return [...motions, ...levels];
}

/** Makes u orthogonal in L² to the free motions, in place. */
export function removeMotions(geometry: Geometry, degree: number, modes: Float64Array): void {
  const [{ bodies, frames }, size, hats] = [geometry, modeTotal(2, degree), hatModes(2)];
  for (const [body, cells] of bodyCells(geometry, (own) => bodies[own].motions.length > 0)) {
    const [entries, roots] = [
      sequence(6 * cells.length, (k) => (2 * cells[Math.floor(k / 6)] + (Math.floor(k / 3) & 1)) * size + (k % 3)),
      Float64Array.from(cells, (cell) => Math.sqrt(frames.volumes[cell])),
    ];
    const vectors = bodies[body].motions.map(() => new Float64Array(entries.length));
    cells.forEach((cell, item) => {
      cornerMotions(geometry, body, cell).forEach((motions, axis) => {
        for (const [k, own] of motions.entries())
          addScaled(vectors[k].subarray(6 * item + 3 * axis), roots[item], combine(hats, own));
      });
    });
    orthonormalise(vectors, (own) => own);
    for (const [k, entry] of entries.entries()) modes[entry] *= roots[Math.floor(k / 6)];
    removeSubspace({ entries, vectors }, modes);
    for (const [k, entry] of entries.entries()) modes[entry] /= roots[Math.floor(k / 6)];
  }
}

/** Gives a scalar the mean zero on each enclosed body, in place. */
export function removeLevels(
  { bodies, bodyOf, isEnclosed, frames: { volumes } }: Geometry,
  modes: Float64Array,
): Float64Array {
  const [means, size] = [new Float64Array(bodies.length), modes.length / volumes.length];
  for (let cell = 0; cell < volumes.length; cell++)
    means[bodyOf[cell]] += (volumes[cell] * modes[cell * size]) / bodies[bodyOf[cell]].area;
  for (let cell = 0; cell < volumes.length; cell++)
    if (isEnclosed[bodyOf[cell]]) modes[cell * size] -= means[bodyOf[cell]];
  return modes;
}
