// Young's modulus and Poisson's ratio, region by region.

import { InputError } from "../errors.ts";
import { readConstant, type UsedRegions } from "./by-region.ts";
import type { Statement } from "./formulation.ts";

export interface Elastic {
  readonly young: number;
  readonly poisson: number;
}

const POISSON = 0.3;

/** By region label. In plane strain ν = 1/2 is refused. */
export function readElastic({ problem, notes }: Statement, used: UsedRegions, isPlaneStrain: boolean): Elastic[] {
  const [moduli, ratios] = [
    used.positive(problem.young, "young", notes),
    used.orDefault(problem.poisson, "poisson", notes, POISSON),
  ];
  return used.each((label) => {
    const poisson = readConstant(ratios[label], 2);
    if (isPlaneStrain && poisson === 0.5)
      throw new InputError(
        `${ratios[label].label} is 0.5. In plane strain it must be below that: take 0.49999, or the equation "stokes".`,
      );
    if (!(poisson > -1 && poisson <= 0.5))
      throw new InputError(`${ratios[label].label} is ${poisson}. It must lie between -1 and 0.5.`);
    return { young: moduli[label], poisson };
  });
}
