// Reads a conductivity.

import { determinant } from "../element/simplex/simplex.ts";
import { sequence } from "../element/vectors.ts";
import type { Material } from "../equations/diffusion/model.ts";
import { InputError, showList, showNumber } from "../errors.ts";
import { readConstant } from "./by-region.ts";
import type { Tensor } from "./problem.ts";
import type { Entry } from "./region-data.ts";

function isDefinite(rows: readonly (readonly number[])[]): boolean {
  // Scaled to a diagonal of ones, so that nothing overflows.
  const scaled = rows.map((row, i) => row.map((entry, j) => entry / Math.sqrt(rows[i][i]) / Math.sqrt(rows[j][j])));
  return rows.every((_, last) => determinant(scaled.slice(0, last + 1).map((row) => row.slice(0, last + 1))) > 1e-14);
}

export function readTensor({ item, label }: Entry<Tensor>, dimension: number): Material["tensor"] {
  const read = (own: number | string): number => readConstant({ item: own, label }, dimension);
  if (typeof item === "object" && item.length !== dimension)
    throw new InputError(
      `${label} has ${item.length} rows, and the mesh has ${dimension} dimensions. Give a number, or a matrix of that size.`,
    );
  const rows =
    typeof item === "object"
      ? item.map((row) => row.map(read))
      : sequence(dimension, (i) => sequence(dimension, (j) => (i === j ? read(item) : 0)));
  const upper = rows.map((row, i) =>
    row.map((entry, j) => {
      if (Math.abs(entry - rows[j][i]) <= 1e-12 * (Math.abs(rows[i][i]) + Math.abs(rows[j][j])))
        return i < j ? entry : rows[j][i];
      throw new InputError(
        `${label} is not symmetric: it has ${entry} above the diagonal and ${rows[j][i]} below. It must be symmetric and positive definite.`,
      );
    }),
  );
  const [[xx, xy], [, yy]] = upper;
  if (isDefinite(upper)) return dimension === 3 ? upper.flat() : [xx, xy, yy];
  const radius = Math.hypot((xx - yy) / 2, xy);
  const eigenvalues = `: its eigenvalues are ${showList([-radius, radius].map((part) => showNumber((xx + yy) / 2 + part)))}`;
  const found = typeof item !== "object" ? `: it is ${xx}` : dimension === 2 ? eigenvalues : "";
  throw new InputError(`${label} is not positive definite${found}. Every region must conduct in every direction.`);
}
