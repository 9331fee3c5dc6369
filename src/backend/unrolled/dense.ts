// `Backend.eliminate`, `reduce` and `expand` for one size, or null where that is too large.
import { packedIndex, packedSize } from "../../element/table.ts";
import { memo } from "../../memo.ts";
import { each, MOST_STEPS, type RecordProgram } from "./program.ts";

const entry = (i: number, j: number): string => `matrices[${packedIndex(i, j)}]`;

/** The pivot rows are finished first. Each entry of the leading block then takes all its updates in one go. */
export const elimination = memo((size: number, keep: number, negative: number): RecordProgram | null => {
  if ((size ** 3 - keep ** 3) / 6 > MOST_STEPS) return null;
  const updated = (i: number, j: number): string =>
    [entry(i, j), ...each(Math.max(keep, i + 1), size, (k) => `l${k}_${i} * u${k}_${j}`)].join(" - ");
  const pivotRows = each(keep, size, (step) => {
    const k = size - 1 + keep - step;
    const sign = k < size - negative ? "" : "-";
    return [
      ...each(0, k + 1, (j) => `let u${k}_${j} = ${updated(k, j)};`),
      `let r${k} = ${sign}reciprocalOf(${sign}u${k}_${k}); ${entry(k, k)} = r${k};`,
      ...each(0, k, (j) => `let l${k}_${j} = u${k}_${j} * r${k}; ${entry(k, j)} = l${k}_${j};`),
    ];
  });
  const block = each(0, keep, (i) => each(0, i + 1, (j) => `${entry(i, j)} = ${updated(i, j)};`));
  return { name: "eliminateRecords", widths: { matrices: packedSize(size) }, parts: [[...pivotRows, ...block]] };
});

export const reduction = memo((size: number, keep: number, width: number): RecordProgram | null => {
  const sides = width / size;
  if (sides * (packedSize(size) - packedSize(keep)) > MOST_STEPS) return null;
  const lines = each(0, size - 1, (step) => {
    const j = size - 2 - step;
    const pivots = [Math.max(keep, j + 1), size] as const;
    return [
      ...each(...pivots, (k) => `let l${k}_${j} = ${entry(k, j)};`),
      ...each(0, sides, (side) => {
        const own = `vectors[${side * size + j}]`;
        const terms = each(...pivots, (k) => `l${k}_${j} * v${side}_${k}`);
        return `let v${side}_${j} = ${[own, ...terms].join(" - ")}; ${own} = v${side}_${j};`;
      }),
    ];
  });
  const last = each(0, sides, (side) => `let v${side}_${size - 1} = vectors[${(side + 1) * size - 1}];`);
  return {
    name: "reduceRecords",
    widths: { matrices: packedSize(size), vectors: width },
    parts: [[...last, ...lines]],
  };
});

export const expansion = memo((size: number, keep: number): RecordProgram | null => {
  if (packedSize(size) - packedSize(keep) > MOST_STEPS) return null;
  const lines = each(0, size, (k) => {
    if (k < keep) return `let v${k} = vectors[${k}];`;
    const terms = [`vectors[${k}] * ${entry(k, k)}`, ...each(0, k, (j) => `${entry(k, j)} * v${j}`)];
    return `let v${k} = ${terms.join(" - ")}; vectors[${k}] = v${k};`;
  });
  return { name: "expandRecords", widths: { matrices: packedSize(size), vectors: size }, parts: [lines] };
});
