// The security terms of Fierro and Veeser (2006): what a smoothed flux G leaves of the equation, r = f + div G - b·∇s - c s.
// Its mean on each vertex's star is tested with the hat functions, and the rest is small on the star.

import { barycentric, degreeOfMode, modeCount, triangleModes } from "../../element/modes.ts";
import { triangleRule } from "../../element/quadrature.ts";
import { makeTable, type Table } from "../../element/table.ts";
import { addScaled, sequence } from "../../element/vectors.ts";
import { memo } from "../../memo.ts";
import { cellOf, next, previous } from "../../mesh/mesh.ts";
import { HAT_MODES } from "../../reconstruct/equilibrate.ts";
import { addFieldMoments, sumAcrossEdges } from "../../reconstruct/moments.ts";
import { squaresOnBackend } from "../../reconstruct/squares.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { slopeSquares } from "../../space/evaluate.ts";
import { liftToHats, withSinks } from "../diffusion/balance.ts";
import type { Sinks } from "../diffusion/cutoffs.ts";
import { addSinkEnergies } from "../diffusion/energy.ts";
import type { DiffusionResidual } from "../diffusion/residual.ts";
import type { Evidence } from "./evidence.ts";
import { edgeFactor, jumpSquares } from "./residual.ts";
import type { Terms } from "./terms.ts";

/** The residual with the smoothed flux in the place of the solution's. */
async function leftover(evidence: Evidence, smoothed: BrokenPolynomial): Promise<DiffusionResidual> {
  const {
    solution: { discretisation, field },
  } = evidence;
  const residual = await evidence.residual("potential");
  const { mesh, degree, free } = residual;
  const width = Math.max(residual.sourceWidth, modeCount(degree - 1));
  const [sources, jumps] = [new Float64Array(mesh.cellCount * width), new Float64Array(residual.jumps.length)];
  for (let cell = 0; cell < mesh.cellCount; cell++)
    for (let k = 0; k < residual.sourceWidth; k++)
      sources[cell * width + k] = residual.sources[cell * residual.sourceWidth + k];
  const change = addScaled((smoothed.deviation as Float64Array).slice(), -1, field.deviation ?? []);
  addFieldMoments(degree, discretisation.coefficients.metrics, change, sources, jumps);
  sumAcrossEdges(mesh.twins, jumps);
  for (let at = 0; at < jumps.length; at++)
    jumps[at] = free[Math.floor(at / (degree + 1))] ? 0 : jumps[at] + residual.jumps[at];
  return { ...residual, sources, sourceWidth: width, jumps };
}

/** From `width` modes of r, and a mean for each corner, to (r - mean) √λ at the points of a rule, times its roots. */
const starTable = memo((width: number): Table => {
  const degree = degreeOfMode(width - 1);
  const { count, x, y, weights } = triangleRule(degree + 1);
  const modes = sequence(count, (k) => triangleModes(degree, x[k], y[k], new Float64Array(modeCount(degree))));
  return makeTable(3, width + 3, 3 * count + (count % 2), (corner, input) => [
    ...Array(corner * count).fill(0),
    ...modes.map(
      (own, k) =>
        Math.sqrt(weights[k] * barycentric(corner, x[k], y[k])) *
        (input < width ? own[input] : -Number(input === width + corner)),
    ),
  ]);
});

/** Σ_x weight_x ∫ (r - its mean)² λ_x by cell. The weight is (h_x / π)², with twice the longest edge at x for h_x. */
async function starSquares(
  { backend, measure }: Evidence,
  residual: DiffusionResidual,
  sinks: Sinks | null,
): Promise<Float64Array> {
  const {
    mesh: { cells, vertexCount },
    sources,
    sourceWidth,
    sourceRemainders,
    metrics,
    free,
  } = residual;
  const { areas } = measure.coefficients;
  const [totals, sizes, weights, cutoffs] = sequence(4, () => new Float64Array(vertexCount));
  for (let corner = 0; corner < cells.length; corner++) {
    const [vertex, cell] = [cells[corner], cellOf(corner)];
    for (let k = 0; k < Math.min(3, sourceWidth); k++)
      totals[vertex] += HAT_MODES[3 * (corner % 3) + k] * sources[cell * sourceWidth + k];
    sizes[vertex] += areas[cell] / 3;
    const longest = 2 * areas[cell] * Math.max(edgeFactor(metrics, corner), edgeFactor(metrics, previous(corner)));
    weights[vertex] = Math.max(weights[vertex], (4 * longest) / Math.PI ** 2);
    cutoffs[vertex] = Math.max(cutoffs[vertex], 1 / (sinks?.cells[cell] ?? 0));
  }
  for (let halfEdge = 0; halfEdge < free.length; halfEdge++)
    if (free[halfEdge]) totals[cells[halfEdge]] = totals[cells[next(halfEdge)]] = 0;
  const [factors, inputs] = [new Float64Array(cells.length), new Float64Array(areas.length * (sourceWidth + 3))];
  for (let cell = 0, at = 0; cell < areas.length; cell++) {
    for (let k = 0; k < sourceWidth; k++) inputs[at++] = sources[cell * sourceWidth + k];
    for (let corner = 3 * cell; corner < 3 * cell + 3; corner++) {
      factors[corner] = Math.sqrt(Math.min(weights[cells[corner]], cutoffs[cells[corner]]) / areas[cell]);
      inputs[at++] = (areas[cell] * totals[cells[corner]]) / sizes[cells[corner]];
    }
  }
  const squares = await squaresOnBackend(backend, starTable(sourceWidth), factors, inputs);
  for (let corner = 0; sourceRemainders && corner < cells.length; corner++)
    squares[cellOf(corner)] += (factors[corner] * areas[cellOf(corner)] * sourceRemainders[cellOf(corner)]) ** 2 / 3;
  return squares;
}

/** ρ, with what G misses of the boundary's inflow; and γ, the residual's norm on the hat functions. `isRobust` lets sinks lower ρ. */
export async function securityTerms(evidence: Evidence, smoothed: BrokenPolynomial, isRobust: boolean): Promise<Terms> {
  const {
    backend,
    solution: { discretisation },
    pause,
  } = evidence;
  const [residual, sinks, { coefficients }] = [await leftover(evidence, smoothed), evidence.sinks(), discretisation];
  const stars = await starSquares(evidence, residual, isRobust ? sinks : null);
  addScaled(stars, Math.PI ** -2, await jumpSquares(evidence, residual, isRobust ? sinks : null));
  const { field } = await liftToHats(backend, discretisation, residual, pause, sinks);
  const slopes = slopeSquares(field, coefficients.metrics);
  return { stars, hats: addSinkEnergies(slopes, withSinks(coefficients, sinks), field) };
}
