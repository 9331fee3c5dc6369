// `multiplyCells` of ../cells.ts for one size.
import { packedIndex } from "../../../element/table.ts";
import { memo } from "../../../memo.ts";
import { each, MOST_STEPS } from "../../unrolled/program.ts";
import { generate, LAST_INDEX } from "./generate.ts";

type MultiplyCells = (
  count: number,
  codes: Int32Array,
  stride: number,
  length: number,
  matrices: Float64Array,
  width: number,
  x: Float64Array,
  y: Float64Array,
) => void;

export const unrolledMultiplyCells = memo((size: number, differences: number): MultiplyCells | null => {
  if (size * size > MOST_STEPS) return null;
  const sign = (k: number): string => `(1 - 2 * (c${k} & 1))`;
  return generate("multiplyEachCell(count, codes, stride, length, matrices, width, x, y)", [
    `const products = new Float64Array(${size});`,
    "for (let cell = 0; cell < count; cell++) {",
    `const c = (cell * stride) & ${LAST_INDEX}, m = (cell * width) & ${LAST_INDEX};`,
    ...each(
      0,
      size,
      (k) =>
        `const c${k} = codes[c + ${k}], d${k} = c${k} >> 1, s${k} = ${sign(k)}; let x${k} = d${k} < length ? x[d${k}] * s${k} : 0;`,
    ),
    ...each(1, differences + 1, (k) => `x${k} -= x0;`),
    ...each(0, size, (i) => [
      ...each(0, i + 1, (j) => `const a${i}_${j} = matrices[m + ${packedIndex(i, j)}];`),
      `let y${i} = ${each(0, i + 1, (j) => `a${i}_${j} * x${j}`).join(" + ")};`,
      ...each(0, i, (j) => `y${j} += a${i}_${j} * x${i};`),
      // Without this store V8 loads the whole matrix first, and runs out of registers.
      `products[${i}] = y${i};`,
    ]),
    ...each(1, differences + 1, (k) => `y0 -= y${k};`),
    // Without these stores V8 moves the sums into the branches below, and runs four times slower.
    ...each(0, size, (k) => `products[${k}] = y${k};`),
    ...each(0, size, (k) => `if (d${k} < length) y[d${k}] += y${k} * s${k};`),
    "}",
  ]);
});
