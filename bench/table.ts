// The table of measurements, for the terminal and for the page.

import type { Measurement } from "./measure.ts";

export interface Row extends Measurement {
  readonly mesh: string;
  readonly degree: number;
  readonly solver: string;
}

const fixed = (value: number | undefined, digits: number = 2): string =>
  value === undefined || Number.isNaN(value) ? "" : value.toFixed(digits);
const megabytes = (bytes: number | undefined): string => fixed((bytes ?? Number.NaN) / 1e6, 0);

export const COLUMNS: Readonly<Record<string, (row: Row) => string>> = {
  mesh: (row) => row.mesh,
  degree: (row) => String(row.degree),
  solver: (row) => row.solver,
  unknowns: (row) => String(row.dofs),
  "total s": (row) => fixed(row.total),
  setup: (row) => fixed(row.setup),
  assemble: (row) => fixed(row.assemble),
  solve: (row) => fixed(row.solve),
  bound: (row) => fixed(row.bound),
  "lower bound": (row) => fixed(row.lower),
  "host s": (row) => fixed(row.hostSeconds),
  "GPU s": (row) => fixed(row.deviceSeconds || undefined),
  iterations: (row) => fixed(row.iterations, 0),
  dispatches: (row) => fixed(row.dispatches, 0),
  "read-backs": (row) => fixed(row.readBacks, 0),
  "upload MB": (row) => megabytes(row.bytesUploaded),
  "peak MB": (row) => megabytes(row.peakBytes),
};

/** A Markdown table, padded so that it reads in a terminal too. */
export function formatTable([header, ...rows]: readonly (readonly string[])[]): string {
  const widths = header.map((title, k) => Math.max(3, title.length, ...rows.map((row) => row[k].length)));
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, k) => cell.padStart(widths[k])).join(" | ")} |`;
  return [line(header), line(widths.map((width) => `${"-".repeat(width - 1)}:`)), ...rows.map(line)].join("\n");
}
