// A polynomial on a tetrahedron is one of the same degree on any triangle in it.

import { modeCount } from "../../element/modes.ts";
import { lagrangeNodes, nodalFunctions } from "../../element/nodes.ts";
import { modeTotal, simplexModes } from "../../element/simplex/modes.ts";
import type { Skin } from "./skin.ts";

/** The modes on each triangle of the polynomials that `modes` has on the cells, `components` to a cell. */
export function modesOnSkin(
  { count, cells, weights }: Skin,
  modes: Float64Array,
  degree: number,
  components: number,
): Float64Array {
  const [size, solidSize] = [modeCount(degree), modeTotal(3, degree)];
  const [nodes, functions] = [lagrangeNodes(degree), nodalFunctions(degree)];
  const [point, basis, firsts] = [4, solidSize, components].map((length) => new Float64Array(length));
  const restricted = new Float64Array(count * components * size);
  for (let triangle = 0; triangle < count; triangle++) {
    for (let node = 0; node < size; node++) {
      const [i, j] = nodes[node];
      for (let k = 0, at = 12 * triangle; k < 4; k++, at++)
        point[k] = ((degree - i - j) * weights[at] + i * weights[at + 4] + j * weights[at + 8]) / degree;
      simplexModes(3, degree, point, basis);
      for (let component = 0; component < components; component++) {
        const from = (cells[triangle] * components + component) * solidSize;
        const to = (triangle * components + component) * size;
        let value = 0;
        for (let k = 0; k < solidSize; k++) value += basis[k] * modes[from + k];
        // By differences, so that a high level leaks into no other mode.
        if (node === 0) restricted[to] = firsts[component] = value;
        else for (let k = 0; k < size; k++) restricted[to + k] += (value - firsts[component]) * functions[node][k];
      }
    }
  }
  return restricted;
}
