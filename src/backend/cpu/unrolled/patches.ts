// The fan solver of ../patches.ts for one degree, with the front in local variables.

import { packedIndex, packedSize } from "../../../element/table.ts";
import { memo } from "../../../memo.ts";
import { FAN_CLOSED, FAN_FREE_END, FAN_FREE_START } from "../../backend.ts";
import { each } from "../../unrolled/program.ts";
import { generate } from "./generate.ts";

type SolveFans = (
  count: number,
  heads: Int32Array,
  corners: Int32Array,
  mass: Float64Array,
  loads: Float64Array,
  spokes: Float64Array,
  out: Float64Array,
  rows: Float64Array,
) => void;

const MOST_DEGREE = 4;

export const unrolledPatches = memo((degree: number, cellSize: number): SolveFans | null => {
  if (degree > MOST_DEGREE) return null;
  const [moments, spokeWidth, border, size] = [degree + 1, degree + 2, 2 * degree, 3 * degree + 1];
  const [both, circulation, columns] = [2 * moments, size - 1, size + 1];
  const front = (i: number, j: number): string => `f${Math.min(i, j)}_${Math.max(i, j)}`;
  const entry = (i: number, j: number): string => `a${packedIndex(i, j)}`;
  const slot = (corner: number, i: number): number =>
    i < moments ? corner * moments + i : ((corner + 2) % 3) * moments + i - moments;
  const place = (i: number): number => (i % moments === 0 ? circulation : i < moments ? i - 1 : i - 2);
  const isReversed = (i: number): boolean => i >= moments && (i - moments) % 2 === 0;
  const byCorner = (lines: (corner: number) => string[]): string[] => [
    "if (corner === 0) {",
    ...lines(0),
    "} else if (corner === 1) {",
    ...lines(1),
    "} else {",
    ...lines(2),
    "}",
  ];
  const locate = `const cell = (corners[spoke] / 3) | 0, corner = corners[spoke] - 3 * cell, m = cell * ${packedSize(cellSize)};`;
  const load = (corner: number, i: number, j: number): string =>
    `mass[m + ${packedIndex(slot(corner, i), slot(corner, j))}]`;

  // The first spoke's own flux moments are all unknowns, so only the running sum and the next jump are known.
  const addCell = [
    locate,
    `const here = spoke * ${spokeWidth}, l = cell * ${3 * cellSize};`,
    `let ${[...each(0, packedSize(both), (k) => `a${k} = 0.5`), ...each(0, both, (i) => `g${i} = 0.5`)].join(", ")};`,
    ...byCorner((corner) =>
      each(0, both, (i) => [
        `g${i} = loads[l + ${corner * cellSize + slot(corner, i)}];`,
        ...each(0, i + 1, (j) => `${entry(i, j)} = ${load(corner, i, j)};`),
      ]),
    ),
    `const k${moments} = spokes[here] - share / (${entry(0, 0)} + ${entry(moments, moments)}) - flux;`,
    ...each(1, moments, (k) => `const k${moments + k} = ${k % 2 ? "-" : ""}spokes[here + ${spokeWidth + 1 + k}];`),
    ...each(0, both, (i) => [
      `${front(place(i), size)} ${isReversed(i) ? "+=" : "-="} g${i} + ${entry(i, 0)} * flux + ${each(moments, both, (j) => `${entry(i, j)} * k${j}`).join(" + ")};`,
      ...each(0, both, (j) =>
        place(j) < place(i)
          ? []
          : `${front(place(i), place(j))} ${isReversed(i) === isReversed(j) ? "+=" : "-="} ${entry(i, j)};`,
      ),
    ]),
    `flux = spokes[here + ${spokeWidth + 1}] - k${moments};`,
  ];
  /** Makes this spoke's unknowns those of the border. */
  const fold = each(0, degree, (i) => [
    ...each(
      i,
      degree,
      (j) => `${front(border + i, border + j)} += ${front(i, j)} + ${front(i, border + j)} + ${front(j, border + i)};`,
    ),
    ...each(degree, columns, (j) =>
      j >= border && j < circulation ? [] : `${front(border + i, j)} += ${front(i, j)};`,
    ),
  ]);
  const eliminate = (first: number, end: number, keep: (k: number, j: number) => string): string[] =>
    each(first, end, (k) => [
      `{ const r = ${front(k, k)} > 0 ? 1 / ${front(k, k)} : 0; let t = 0.5;`,
      ...each(k + 1, columns, (i) => [
        `t = ${front(k, i)} * r;`,
        ...each(i, i < size ? columns : 0, (j) => `${front(i, j)} -= t * ${front(k, j)};`),
        `${keep(k, i)} = t;`,
      ]),
      "}",
    ]);
  const stored = (k: number, j: number): string => `rows[row + ${k * columns + j}]`;
  const substitute = (first: number, end: number, factor: (k: number, j: number) => string): string[] =>
    each(
      first,
      end,
      (k) => `z${k} = ${[factor(k, size), ...each(k + 1, size, (j) => `${factor(k, j)} * z${j}`)].join(" - ")};`,
    ).reverse();
  const advance = each(0, degree, (k) => [
    ...each(
      k,
      columns,
      (j) => `${front(k, j)} = ${j < degree ? front(degree + k, degree + j) : j < border ? 0 : front(degree + k, j)};`,
    ),
    ...each(degree + k, columns, (j) => `${front(degree + k, j)} = 0;`),
  ]);
  const rowOfSpoke = `const row = (spoke - first) * ${degree * columns};`;

  return generate("solveFans(count, heads, corners, mass, loads, spokes, out, rows)", [
    "for (let fan = 0; fan < count; fan++) {",
    "const first = heads[fan] >> 3, last = (heads[fan + 1] >> 3) - 1, flags = heads[fan];",
    `const closed = (flags & ${FAN_CLOSED}) !== 0, freeStart = (flags & ${FAN_FREE_START}) !== 0, freeEnd = (flags & ${FAN_FREE_END}) !== 0;`,
    `const givenStart = !closed && !freeStart, start = first * ${spokeWidth} + 1;`,
    "let flux = givenStart ? spokes[start] : 0, defect = -flux, total = 0;",
    "for (let spoke = first; spoke < last; spoke++) {",
    locate,
    `defect += spokes[spoke * ${spokeWidth}] - spokes[spoke * ${spokeWidth} + ${spokeWidth + 1}];`,
    ...byCorner((corner) => [`total += 1 / (${load(corner, 0, 0)} + ${load(corner, moments, moments)});`]),
    "}",
    "if (freeStart && !freeEnd) flux = defect;",
    "const share = freeStart || freeEnd ? 0 : defect / total;",
    `let ${each(0, size, (i) => [`z${i} = 0`, ...each(i, columns, (j) => `${front(i, j)} = 0`)]).join(", ")};`,
    "for (let spoke = first; spoke <= last; spoke++) {",
    `out[spoke * ${moments}] = flux;`,
    "if (spoke < last) {",
    ...addCell,
    "}",
    "if (spoke === first || (spoke === last && closed)) {",
    ...fold,
    "} else if (spoke < last || freeEnd) {",
    rowOfSpoke,
    ...eliminate(0, degree, stored),
    "}",
    ...advance,
    "}",
    "if (givenStart) {",
    ...each(0, degree, (k) => `z${border + k} = spokes[start + ${k + 1}];`),
    "} else {",
    ...eliminate(border, size, front),
    `if (closed || freeEnd) ${substitute(circulation, size, front)[0]}`,
    ...substitute(border, circulation, front),
    "}",
    "for (let spoke = last; spoke >= first; spoke--) {",
    "if (spoke === first || (spoke === last && closed)) {",
    ...each(0, degree, (k) => `z${k} = z${border + k};`),
    "} else if (spoke < last || freeEnd) {",
    rowOfSpoke,
    ...substitute(0, degree, stored),
    "}",
    `out[spoke * ${moments}] += z${circulation};`,
    ...each(0, degree, (k) => `out[spoke * ${moments} + ${k + 1}] = z${degree + k} = z${k};`),
    "}",
    "}",
  ]);
});
