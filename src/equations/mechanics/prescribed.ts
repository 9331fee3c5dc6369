// The given components of u on the boundary.

import { constantField } from "../../data/field.ts";
import { plainIntegrand } from "../../data/simplex/integrand.ts";
import { projectOn, sideItems } from "../../data/simplex/projection.ts";
import { fromProfiles } from "../../element/legendre.ts";
import { addScaled, combine, invert, sequence } from "../../element/vectors.ts";
import { memoByObject } from "../../memo.ts";
import { outwardSign } from "../../mesh/complex.ts";
import { cellOfSide, type Opening, openDirections, sideEnds } from "../../reconstruct/stress/bodies.ts";
import { type Numbering, numberBasis } from "../../space/numbering.ts";
import { type Direction, Restraints } from "../../space/restraints.ts";
import { type DirichletEdge, type Jump, readEdge } from "../diffusion/dirichlet.ts";
import type { ScalarElement } from "./elements.ts";
import type { Geometry } from "./geometry.ts";

const ZERO = constantField("a roller", 0);

/** One component on one side. */
export interface Prescribed {
  readonly side: number;
  readonly direction: Direction;
  readonly slack: number;
  /** It runs anticlockwise round the cell. */
  readonly edge: DirichletEdge;
  /** In the side's own direction: the values at the ends, and an interpolant that has the data's mean. */
  readonly ends: readonly number[];
  readonly endNoise: readonly number[];
  readonly modes: Float64Array;
  /** How far that mean may be off. */
  readonly uncertainty: number;
}

/** Walls at rest come first, so that they win a vertex where the data jump. */
export function readPrescribed({ complex, holds, supports }: Geometry, degree: number): Prescribed[] {
  const given = [...supports].flatMap(([side, support]) => {
    const hold = holds.get(side) as Opening;
    return openDirections(hold).map((direction) => ({
      side,
      direction,
      slack: hold.slack,
      field: (support.kind === "held" && support.values[direction.indexOf(1)]) || ZERO,
    }));
  });
  const sorted = [true, false].flatMap((isZero) => given.filter(({ field }) => (field.constant === 0) === isZero));
  const means = projectOn(
    sideItems(
      complex,
      sorted.map(({ side }) => side),
    ),
    degree,
    1,
    (item) => plainIntegrand(sorted[item].field),
  );
  return sorted.map(({ field, ...rest }, item) => {
    const isReversed = outwardSign(complex, rest.side) < 0;
    const inOrder = <Item>(pair: readonly Item[]): Item[] => (isReversed ? [pair[1], pair[0]] : [...pair]);
    const edge = readEdge(0, field, Float64Array.from(inOrder(sideEnds(complex, rest.side)).flat()), degree);
    const [mean, interpolated] = [means.modes[item * means.size], fromProfiles(...edge.ends, edge.profiles)[0]];
    edge.profiles[0] += (mean - interpolated) / fromProfiles(0, 0, [1])[0];
    const modes = fromProfiles(...edge.ends, edge.profiles).map((own, mode) => (isReversed && mode & 1 ? -own : own));
    return {
      ...rest,
      edge,
      ends: inOrder(edge.ends),
      endNoise: inOrder(edge.endNoise),
      modes,
      uncertainty: means.uncertainties[item],
    };
  });
}

/** For each facet: the slots of its vertices, its own slots, and their coefficients for each leading mode of a trace. */
const facetRules = memoByObject(({ families, slots, traces }: ScalarElement) =>
  traces.map((own, facet) => {
    const onEdge = [...slots.keys()].filter(
      (k) => families[slots[k].family].dimension === 1 && slots[k].part === facet,
    );
    return {
      onEnds: families[0].dimension === 0 ? [0, 1, 2].filter((vertex) => vertex !== 2 - facet) : [],
      onEdge,
      duals: invert(onEdge.map((slot) => own[slot].subarray(0, onEdge.length))),
    };
  }),
);

/** A node is a shared function of an element. The two components' nodes of the same number make a vector. */
export interface Nodes {
  readonly numberings: readonly Numbering<ScalarElement>[];
  /** For each component. */
  readonly counts: readonly number[];
  readonly restraints: Restraints;
  /** For each prescribed component, how far its ends are from the values that their vertices took. */
  readonly mismatches: Float64Array;
  readonly jumps: readonly Jump[];
}

export const nodeOf = ({ codes, basis }: Numbering<ScalarElement>, cell: number, slot: number): number =>
  codes[cell * basis.slots.length + slot] >> 1;

type Restraint = Pick<Prescribed, "side" | "direction" | "slack"> & Partial<Prescribed>;

/** Without data, it only finds what is fixed. */
export function restrainNodes(
  { complex, holds }: Geometry,
  elements: readonly ScalarElement[],
  data: readonly Prescribed[] | null,
): Nodes {
  const list: readonly Restraint[] =
    data ??
    [...holds].flatMap(([side, hold]) =>
      openDirections(hold).map((direction) => ({ side, direction, slack: hold.slack })),
    );
  const first = numberBasis(complex, elements[0]);
  const numberings = [first, elements[1] === elements[0] ? first : numberBasis(complex, elements[1])];
  const counts = numberings.map(({ size, basis }) => size - complex.cellCount * (basis.slots.length - basis.shared));
  const [restraints, mismatches, jumps] = [
    new Restraints(Math.max(...counts)),
    new Float64Array(list.length),
    [] as Jump[],
  ];
  const numberingOf = ({ direction }: Restraint): Numbering<ScalarElement> => numberings[Number(direction[0] === 0)];
  const [noises, scale] = [
    new Map<number, number>(),
    list.reduce((most, { modes }) => Math.max(most, Math.abs(modes?.[0] ?? 0)), 0),
  ];
  list.forEach((own, item) => {
    const { side, direction, slack, ends = [0, 0], endNoise = [0, 0] } = own;
    facetRules(numberingOf(own).basis)[side % 3].onEnds.forEach((slot, end) => {
      const node = nodeOf(numberingOf(own), cellOfSide(side), slot);
      const miss = restraints.fix(node, direction, slack, ends[end]);
      noises.set(node, endNoise[end] + (noises.get(node) ?? 0));
      if (Math.abs(miss) <= (noises.get(node) as number) + 1e-13 * scale) mismatches[item] += Math.abs(miss);
      else {
        const [x, y] = sideEnds(complex, side)[end];
        jumps.push({ x, y, values: [ends[end] - miss, ends[end]] });
      }
    });
  });
  for (const own of list) {
    const [{ side, direction, slack, modes }, numbering] = [own, numberingOf(own)];
    const [{ onEnds, onEdge, duals }, cell] = [facetRules(numbering.basis)[side % 3], cellOfSide(side)];
    if (onEdge.length === 0) continue;
    const wanted = Float64Array.from(sequence(onEdge.length, (mode) => modes?.[mode] ?? 0));
    for (const slot of onEnds)
      addScaled(
        wanted,
        -restraints.along(nodeOf(numbering, cell, slot), direction),
        numbering.basis.traces[side % 3][slot].subarray(0, onEdge.length),
      );
    for (const [k, value] of combine(duals, wanted).entries())
      restraints.fix(nodeOf(numbering, cell, onEdge[k]), direction, slack, value);
  }
  return { numberings, counts, restraints, mismatches, jumps };
}
