// The functional majorant of Eigel and Samrowski (2014), over fluxes y = A∇u_h - δ with δ in the Raviart-Thomas space
// of the solution's degree. With C the Friedrichs constant and r the residual of y,
//
//   majorant = ‖(A^-½ δ, ω r / λ)‖ + C ‖(1 - ω) r‖,     ω = λ²C² / (β + λ²C²).

import type { Backend } from "../../backend/backend.ts";
import { sequence, sum } from "../../element/vectors.ts";
import { boundingBox } from "../../mesh/geometry.ts";
import type { PatchedResidual } from "../diffusion/bound.ts";
import { Cutoffs } from "../diffusion/cutoffs.ts";
import { settleFlux, weighPatches, withDataTerms } from "../diffusion/damped.ts";
import type { Setting } from "../diffusion/discretise.ts";
import type { ProjectedModel } from "../diffusion/loads.ts";
import { leastFlux } from "../diffusion/tiled/least-flux.ts";
import type { ResidualNorm } from "../estimate.ts";
import { openEdges } from "./norm.ts";

export type Minimisation = "global" | "local";

/** With ‖v‖ ≤ C ‖A^½∇v‖, from the box round a domain whose whole boundary has values. Else infinite. */
export function friedrichsConstant(setting: ProjectedModel): number {
  if (openEdges(setting).length > 0) return Infinity;
  const { minX, maxX, minY, maxY } = boundingBox(setting.mesh.points);
  const least = Math.min(
    ...setting.model.materials.map(
      ({ tensor: [xx, xy, yy] }) => (xx * yy - xy * xy) / ((xx + yy) / 2 + Math.hypot((xx - yy) / 2, xy)),
    ),
  );
  return 1 / (Math.PI * Math.hypot(1 / (maxX - minX), 1 / (maxY - minY)) * Math.sqrt(least));
}

/** β is sought among these. */
const BETAS = [0, ...sequence(25, (k) => 10 ** (k / 3 - 6)), Infinity];

export async function majorantNorm(
  backend: Backend,
  setting: Setting,
  patched: PatchedResidual,
  cutoffs: Cutoffs,
  minimisation: Minimisation,
  pause: () => Promise<void>,
): Promise<ResidualNorm> {
  const [{ residual }, { areas }, { sinks }] = [patched, setting.coefficients, cutoffs];
  const friedrichs = friedrichsConstant(setting);
  // The flux is found for β = 1.
  const weights = sinks.cells.map((own) => own + friedrichs ** -2);
  const relaxed = new Cutoffs(setting, residual, { ...sinks, cells: weights });
  const flux =
    minimisation === "global"
      ? await leastFlux(backend, setting, residual, weights, pause)
      : await weighPatches(backend, setting, patched, relaxed, null, pause);
  const { squares, leftSquares, edgeSquares } = await settleFlux(backend, residual, flux, relaxed, pause);
  for (const cell of relaxed.stranded) cutoffs.stranded.add(cell);

  const split = (beta: number): Float64Array[] => {
    const shares = sinks.cells.map((own) => (own > 0 ? 1 / (1 + beta / (own * friedrichs ** 2)) : 0));
    const taken = shares.map(
      (share, cell) =>
        edgeSquares[cell] + (share > 0 ? (share ** 2 * leftSquares[cell]) / (sinks.cells[cell] * areas[cell]) : 0),
    );
    return [
      taken,
      shares.map((share, cell) =>
        friedrichs < Infinity ? ((friedrichs * (1 - share)) ** 2 * leftSquares[cell]) / areas[cell] : 0,
      ),
    ];
  };
  const size = (beta: number): number => {
    const [taken, rest] = split(beta);
    return Math.sqrt(sum(squares) + sum(taken)) + Math.sqrt(sum(rest));
  };
  const sizes = friedrichs < Infinity ? BETAS.map(size) : [0];
  const [taken, rest] = split(BETAS[sizes.indexOf(Math.min(...sizes))] ?? 0);
  const [inside, outside] = [Math.sqrt(sum(taken)), Math.sqrt(sum(rest))];
  const norm = withDataTerms(
    residual,
    cutoffs,
    squares.map((square, cell) => Math.sqrt(square + taken[cell])),
    { flux: Math.sqrt(sum(squares)), damped: inside, residual: outside },
  );
  // Young's inequality gives each cell its share of the sum.
  const total = norm.total + outside;
  const indicators =
    outside > 0 && norm.total > 0
      ? norm.indicators.map((own, cell) => Math.sqrt(total * (own ** 2 / norm.total + rest[cell] / outside)))
      : norm.indicators;
  return { ...norm, total, indicators };
}
