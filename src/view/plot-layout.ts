// Where the lines and labels of the convergence plot go.

import { linearAxis, logarithmicAxis, showTick } from "../io/picture/ticks.ts";
import type { Figures } from "../problem/result.ts";
import type { Point } from "./camera.ts";

export type Role = "grid" | "tolerance" | "lower" | "error" | "bound";

export interface Label {
  readonly text: string;
  readonly at: Point;
  /** The side of the point on which the text stands. */
  readonly side: "left" | "below";
}

export interface PlotLayout {
  readonly lines: readonly {
    readonly role: Role;
    readonly start: Point;
    readonly end: Point;
    readonly width: number;
  }[];
  /** Where each step lies across, or NaN for one without unknowns. */
  readonly columns: readonly number[];
  readonly labels: readonly Label[];
}

const MARGIN = { left: 46, right: 20, top: 10, bottom: 26 } as const;
const DASH = 5;

const showCompact = new Intl.NumberFormat("en", { notation: "compact" }).format;

/** `target` is the error at which the run stops. Zeros have no place on a logarithmic axis and are left out. */
export function layOutPlot(steps: readonly Figures[], target: number, width: number, height: number): PlotLayout {
  const isUnsteady = steps[0]?.time !== undefined;
  const placeOf = ({ time, dofs }: Figures): number => time ?? dofs;
  const series = (figure: (step: Figures) => number | null): Point[] =>
    steps.map((step): Point => [placeOf(step), figure(step) ?? 0]).filter(([dofs, value]) => dofs > 0 && value > 0);
  const curves = {
    lower: series((step) => step.lowerBound),
    error: series((step) => step.error),
    bound: series((step) => step.upperBound ?? step.estimate),
  };
  const data = Object.values(curves).flat();
  if (data.length === 0) return { lines: [], labels: [], columns: [] };

  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const counts = data.map(([dofs]) => dofs);
  const errors = [...data.map(([, value]) => value), ...(target > 0 ? [target] : [])];
  const [across, up] = [
    isUnsteady ? linearAxis([0, ...counts], left, right) : logarithmicAxis(counts, left, right),
    logarithmicAxis(errors, bottom, top),
  ];

  const lines: PlotLayout["lines"][number][] = [];
  const labels: Label[] = [];
  // A thin line is sharp only through the centres of pixels.
  const snap = (pixel: number): number => Math.floor(pixel) + 0.5;
  for (const tick of across.ticks.filter((count) => isUnsteady || count >= 1)) {
    const x = snap(across.place(tick));
    lines.push({ role: "grid", start: [x, top], end: [x, bottom], width: 1 });
    labels.push({
      text: isUnsteady ? String(Number(tick.toPrecision(6))) : showCompact(tick),
      at: [x, bottom + 5],
      side: "below",
    });
  }
  for (const tick of up.ticks) {
    const y = snap(up.place(tick));
    lines.push({ role: "grid", start: [left, y], end: [right, y], width: 1 });
    labels.push({
      text: showTick(tick),
      at: [left - 7, y],
      side: "left",
    });
  }
  if (target > 0) {
    const y = snap(up.place(target));
    for (let x = left; x + DASH <= right; x += 2 * DASH)
      lines.push({ role: "tolerance", start: [x, y], end: [x + DASH, y], width: 1.5 });
  }
  // Only the upper bound has dots, and the lower one is thin, so that the curves differ by more than colour.
  for (const role of ["lower", "error", "bound"] as const) {
    const points = curves[role].map(([dofs, value]): Point => [across.place(dofs), up.place(value)]);
    points.forEach((end, k) => {
      lines.push({ role, start: points[Math.max(0, k - 1)], end, width: role === "lower" ? 1 : 2 });
      if (role === "bound" && !isUnsteady) lines.push({ role, start: end, end, width: 6 });
    });
  }
  return { lines, labels, columns: steps.map(placeOf).map((own) => (own > 0 ? across.place(own) : Number.NaN)) };
}
