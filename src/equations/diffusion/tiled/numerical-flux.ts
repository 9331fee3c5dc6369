// What an interior penalty method's jumps and averages give to the flux reconstructions.

import { partModes, WHOLE } from "../../../element/legendre.ts";
import { EDGE_NORMALS } from "../../../element/modes.ts";
import { partOf } from "../../../mesh/sides.ts";
import type { Faces } from "./faces.ts";
import type { NumericalFlux } from "./scheme.ts";
import type { TileSetting } from "./setting.ts";

export function numericalFlux(
  { mesh: { twins }, space: { sides }, metrics }: TileSetting,
  faces: Faces,
  onFaces: Float64Array,
  theta: number,
): NumericalFlux {
  const { count, starts, weights, penalties } = faces;
  return {
    // π × jump - average
    outflows(width: number): Float64Array {
      const outflows = new Float64Array(twins.length * width);
      for (let face = 0; face < count; face++) {
        const [side, modes] = [faces.sides[face], (starts[face + 1] - starts[face]) / 2];
        const moment = (n: number): number =>
          penalties[face] * onFaces[starts[face] + 2 * n] - onFaces[starts[face] + 2 * n + 1];
        for (let at = 2 * side; at < 2 * side + 2 && sides.halfEdges[at] >= 0; at++) {
          const halfEdge = sides.halfEdges[at];
          const part = partOf(sides, halfEdge);
          for (let n = 0; n < modes; n++) {
            const own =
              part === WHOLE
                ? moment(n)
                : partModes(modes - 1, part, false)[n].reduce((total, entry, k) => total + (entry * moment(k)) / 2, 0);
            outflows[halfEdge * width + n] = own;
            if (!sides.isHeld[side]) outflows[twins[halfEdge] * width + n] = n % 2 === 1 ? own : -own;
          }
        }
      }
      return outflows;
    },

    // The discrete gradient is ∇u_h less θ times the constant liftings of the jumps (Dolejší, Ern and Vohralík, 2016).
    liftedJumps(): Float64Array {
      const outflows = new Float64Array(twins.length);
      const lift = (side: number, jump: number): void => {
        const at = 3 * (side >> 2);
        const [x, y] = EDGE_NORMALS[side % 4];
        const [alongX, alongY] = [metrics[at] * x + metrics[at + 1] * y, metrics[at + 1] * x + metrics[at + 2] * y];
        for (let k = 0; k < 3; k++)
          outflows[at + k] += 2 * theta * jump * (alongX * EDGE_NORMALS[k][0] + alongY * EDGE_NORMALS[k][1]);
      };
      for (let face = 0; face < count; face++) {
        const [side, jump] = [faces.sides[face], onFaces[starts[face]]];
        lift(side, weights[face] * jump);
        if (sides.partners[side] >= 0) lift(sides.partners[side], (weights[face] - 1) * jump);
      }
      return outflows;
    },
  };
}
