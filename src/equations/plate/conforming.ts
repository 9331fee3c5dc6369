// A pair (w*, φ*) of the continuous problem near the discrete solution, whose strain is not quite ∇w - φ.
// Once the mismatches are gone, φ + s - ∇w has no circulation along any edge, and so a linear rot with zero mean on each
// cell. Take that rot away inside the cell, from φ or from s, and what is left is the gradient of a continuous function
// that is zero at the vertices. So no constant of the domain is needed.

import type { Backend } from "../../backend/backend.ts";
import { addScaled, sequence, sum, unitVector } from "../../element/vectors.ts";
import { pullBack, pushForward } from "../../mesh/frames.ts";
import { applyTable, recordProducts, scaleRecords, sideBySide } from "../../space/records.ts";
import { gradientsOf, LINEAR, QUADRATIC, quadratics, raised } from "./element.ts";
import { applyFactors, squaresIn } from "./factors.ts";
import { lowerSquares } from "./least-squares.ts";
import type { PlateSetting } from "./setting.ts";
import { type Deformation, deformationNorm, deformationOf, type PlateSolution } from "./solver.ts";
import { rotLiftings, rotOf, splitTable } from "./split.ts";

export interface Conforming {
  /** By cell, its squared distance from the solution in energy. */
  readonly squares: Float64Array;
  /** The energy norm of what removes the mismatches. */
  readonly mismatch: number;
  /** Its energy, and ∇(w* - w) in quadratic split modes. */
  measure(): { energy: number; slopes: Float64Array };
}

/** Each edge's mismatch goes to a bubble of the rotation and to the strain, like a current through two resistors. */
function closeMismatches(setting: PlateSetting, mismatches: Float64Array): Deformation {
  const [{ vectors, bubbleEnergies, strainEnergies }, [vertexCount, edgeCount]] = [
    setting.edges,
    setting.complex.counts,
  ];
  const [rotation, strains] = [new Float64Array(2 * (vertexCount + edgeCount)), new Float64Array(edgeCount)];
  mismatches.forEach((mismatch, edge) => {
    const [x, y] = [vectors[2 * edge], vectors[2 * edge + 1]];
    const current = mismatch / (bubbleEnergies[edge] + strainEnergies[edge]);
    strains[edge] = current * bubbleEnergies[edge];
    rotation[vertexCount + edge] = (current * strainEnergies[edge] * x) / (x * x + y * y);
    rotation[2 * vertexCount + edgeCount + edge] = (current * strainEnergies[edge] * y) / (x * x + y * y);
  });
  return deformationOf(setting, rotation, strains);
}

/** On each cell, the bubble of one of its edges times the unit normal. It has no circulation. */
function normalBubbles({ complex, edges: { vectors } }: PlateSetting, k: number): Float64Array {
  const [modes, bubble] = [new Float64Array(2 * QUADRATIC * complex.cellCount), quadratics()[3 + k]];
  for (let cell = 0, at = 0; cell < complex.cellCount; cell++) {
    const edge = complex.parts[1][3 * cell + k];
    const [x, y] = [vectors[2 * edge], vectors[2 * edge + 1]];
    const length = Math.sqrt(x * x + y * y);
    for (let mode = 0; mode < QUADRATIC; mode++) modes[at++] = (bubble[mode] * y) / length;
    for (let mode = 0; mode < QUADRATIC; mode++) modes[at++] = (-bubble[mode] * x) / length;
  }
  return modes;
}

/** Takes a rotation's rot away inside each cell. */
class Untwister {
  /** For each cell, the part that the rotation takes. The strain takes the rest. */
  private readonly shares: Float64Array;

  constructor(private readonly setting: PlateSetting) {
    const { complex, bending, shear } = setting;
    const costs = [1, 2].map((mode) => {
      const rots = new Float64Array(LINEAR * complex.cellCount).map((_, at) => Number(at % LINEAR === mode));
      return [squaresIn(bending, this.gradientsFor(rots)), squaresIn(shear, applyTable(rotLiftings().sliding, rots))];
    });
    const [ofRotation, ofStrain] = costs[0].map((own, k) => addScaled(own, 1, costs[1][k]));
    this.shares = ofStrain.map((own, cell) => own / (own + ofRotation[cell]));
  }

  /** The rots that the rotation and the strain must gain. */
  rotsFor(rotation: Float64Array): Float64Array[] {
    const [shares, rots] = [this.shares, rotOf(pullBack(this.setting.frames, "field", rotation))];
    return [
      scaleRecords(rots.slice(), shares.length, (cell) => -shares[cell]),
      scaleRecords(rots, shares.length, (cell) => shares[cell] - 1),
    ];
  }

  /** Numbers whose squares sum on each cell to the energy of a deformation, once it has gained the rots for a rotation. */
  weigh({ rotation, strain }: Deformation, twisted: Float64Array): Float64Array {
    const [{ complex, bending, shear }, [bent, slid]] = [this.setting, this.rotsFor(twisted)];
    const gradients = addScaled(this.gradientsFor(bent), 1, applyTable(splitTable(1), gradientsOf(rotation)));
    const strains = addScaled(applyTable(rotLiftings().sliding, slid), 1, raised(strain));
    return sideBySide([applyFactors(bending, gradients), applyFactors(shear, strains)], complex.cellCount);
  }

  private gradientsFor(rots: Float64Array): Float64Array {
    return pushForward(this.setting.frames, "field", applyTable(rotLiftings().clampedGradient, rots));
  }
}

const plus = (one: Float64Array, other: Float64Array): Float64Array => addScaled(one.slice(), 1, other);

export async function conformingPair(
  backend: Backend,
  setting: PlateSetting,
  solution: PlateSolution,
  pause: () => Promise<void>,
): Promise<Conforming> {
  const [{ complex, frames, fixed }, untwister] = [setting, new Untwister(setting)];
  const [{ cellCount }, change] = [complex, closeMismatches(setting, solution.mismatches)];
  const mismatch = deformationNorm(setting, change);
  const gaps = untwister.weigh(change, plus(solution.rotation, change.rotation));

  // The normal slope of w* along each inner edge is still free.
  const [bubbles, strain] = [sequence(3, (k) => normalBubbles(setting, k)), new Float64Array(change.strain.length)];
  const values = sideBySide(
    bubbles.map((rotation) => untwister.weigh({ rotation, strain }, rotation)),
    gaps.length,
  );
  const images = { components: 3, fields: sequence(3, (k) => unitVector(3, k)) };
  const heights = await lowerSquares(
    backend,
    complex.parts[1].map((edge) => 2 * edge),
    fixed[1].map((own) => 1 - own),
    [{ images, factors: { outputs: gaps.length / cellCount, inputs: 3, values }, gaps }],
    pause,
  );
  for (const [k, own] of bubbles.entries())
    addScaled(
      change.rotation,
      1,
      scaleRecords(own, cellCount, (cell) => heights[3 * cell + k]),
    );

  function measure(): ReturnType<Conforming["measure"]> {
    const whole = { rotation: plus(solution.rotation, change.rotation), strain: plus(solution.strain, change.strain) };
    const [weighted, [bent, slid]] = [untwister.weigh(whole, whole.rotation), untwister.rotsFor(whole.rotation)];
    const forms = plus(pullBack(frames, "field", whole.rotation), applyTable(rotLiftings().sliding, slid));
    addScaled(forms, 1, raised(addScaled(whole.strain, -1, gradientsOf(solution.deflection))));
    const slopes = plus(applyTable(splitTable(2), forms), applyTable(rotLiftings().clamped, bent));
    return { energy: sum(recordProducts(weighted, weighted, cellCount)), slopes: pushForward(frames, "field", slopes) };
  }
  return { squares: recordProducts(gaps, gaps, cellCount), mismatch, measure };
}
