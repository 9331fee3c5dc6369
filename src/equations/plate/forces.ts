// The moment and the shear force of a deformation.

import { pushForward } from "../../mesh/frames.ts";
import { scaleRecords } from "../../space/records.ts";
import { componentsOf, gradientsOf, LINEAR } from "./element.ts";
import type { PlateSetting } from "./setting.ts";

/** The two rows of C ε(φ), in linear modes. */
export function momentRows({ frames, complex, sectionOf }: PlateSetting, rotation: Float64Array): Float64Array[] {
  const [ofX, ofY] = componentsOf(gradientsOf(rotation), complex.cellCount).map((own) =>
    pushForward(frames, "field", own),
  );
  for (let cell = 0; cell < complex.cellCount; cell++) {
    const { bending, poisson } = sectionOf(cell);
    for (let x = 2 * LINEAR * cell, end = x + LINEAR, y = end; x < end; x++, y++) {
      const [xx, yy] = [ofX[x], ofY[y]];
      ofX[x] = bending * (xx + poisson * yy);
      ofY[y] = bending * (yy + poisson * xx);
      ofX[y] = ofY[x] = (bending * (1 - poisson) * (ofX[y] + ofY[x])) / 2;
    }
  }
  return [ofX, ofY];
}

/** γ = S s, in linear modes. */
export function shearForce({ frames, complex, sectionOf }: PlateSetting, strain: Float64Array): Float64Array {
  return scaleRecords(pushForward(frames, "field", strain), complex.cellCount, (cell) => sectionOf(cell).shear);
}
