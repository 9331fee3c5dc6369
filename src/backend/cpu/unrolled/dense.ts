// The kernels of ../dense.ts and ../cells.ts for one size.

import { packedIndex, packedSize } from "../../../element/table.ts";
import { memo } from "../../../memo.ts";
import { each, generate, MOST_STEPS } from "./generate.ts";

type Eliminate = (matrices: Float64Array, count: number) => void;
type Reduce = (matrices: Float64Array, count: number, vectors: Float64Array) => void;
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

/** The pivot rows are finished first. Each entry of the leading block then takes all its updates in one go. */
export const unrolledEliminate = memo((size: number, keep: number): Eliminate | null => {
  if ((size ** 3 - keep ** 3) / 6 > MOST_STEPS) return null;
  const updated = (i: number, j: number): string =>
    [`matrices[m + ${packedIndex(i, j)}]`, ...each(Math.max(keep, i + 1), size, (k) => `l${k}_${i} * u${k}_${j}`)].join(
      " - ",
    );
  return generate("eliminateCells(matrices, count)", [
    `for (let m = 0, end = count * ${packedSize(size)}; m < end; m += ${packedSize(size)}) {`,
    ...each(keep, size, (step) => {
      const k = size - 1 + keep - step;
      return [
        ...each(0, k + 1, (j) => `const u${k}_${j} = ${updated(k, j)};`),
        `const r${k} = matrices[m + ${packedIndex(k, k)}] = u${k}_${k} > 0 ? 1 / u${k}_${k} : 0;`,
        ...each(0, k, (j) => `const l${k}_${j} = matrices[m + ${packedIndex(k, j)}] = u${k}_${j} * r${k};`),
      ];
    }),
    ...each(0, keep, (i) => each(0, i + 1, (j) => `matrices[m + ${packedIndex(i, j)}] = ${updated(i, j)};`)),
    "}",
  ]);
});

export const unrolledReduce = memo((size: number, keep: number, width: number): Reduce | null => {
  const sides = width / size;
  if (sides * (packedSize(size) - packedSize(keep)) > MOST_STEPS) return null;
  return generate("reduceCells(matrices, count, vectors)", [
    `for (let m = 0, v = 0, end = count * ${width}; v < end; m += ${packedSize(size)}, v += ${width}) {`,
    ...each(0, size, (step) => {
      const j = size - 1 - step;
      const pivots = [Math.max(keep, j + 1), size] as const;
      return [
        ...each(...pivots, (k) => `const l${k}_${j} = matrices[m + ${packedIndex(k, j)}];`),
        ...each(0, sides, (side) => {
          const own = `vectors[v + ${side * size + j}]`;
          return `const v${side}_${j} = ${own} = ${[own, ...each(...pivots, (k) => `l${k}_${j} * v${side}_${k}`)].join(" - ")};`;
        }),
      ];
    }),
    "}",
  ]);
});

export const unrolledMultiplyCells = memo((size: number): MultiplyCells | null => {
  if (size * size > MOST_STEPS) return null;
  const sign = (k: number): string => `(1 - 2 * (c${k} & 1))`;
  return generate("multiplyEachCell(count, codes, stride, length, matrices, width, x, y)", [
    "for (let cell = 0; cell < count; cell++) {",
    "const c = cell * stride, m = cell * width;",
    ...each(
      0,
      size,
      (k) =>
        `const c${k} = codes[c + ${k}], d${k} = c${k} >> 1, s${k} = ${sign(k)}; let x${k} = d${k} < length ? x[d${k}] * s${k} : 0;`,
    ),
    "x1 -= x0; x2 -= x0;",
    ...each(0, size, (i) => [
      ...each(0, i + 1, (j) => `const a${i}_${j} = matrices[m + ${packedIndex(i, j)}];`),
      `let y${i} = ${each(0, i + 1, (j) => `a${i}_${j} * x${j}`).join(" + ")};`,
      ...each(0, i, (j) => `y${j} += a${i}_${j} * x${i};`),
    ]),
    "y0 -= y1 + y2;",
    ...each(0, size, (k) => `if (d${k} < length) y[d${k}] += y${k} * s${k};`),
    "}",
  ]);
});
