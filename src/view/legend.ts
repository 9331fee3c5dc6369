// The labels of the colour scale, and the spacing of contours.

import { colourScaleGradient } from "../io/colour-scale.ts";
import { roundStep } from "../io/picture/ticks.ts";
import type { Scale } from "./scales.ts";

export interface Legend {
  /** The scale as a CSS image, from left to right. */
  readonly gradient: string;
  /** At equal distances from one end to the other. None if the colours only tell regions apart. */
  readonly labels: readonly string[];
  /** The difference between two contours, or null if none are drawn. */
  readonly contourStep: number | null;
  /** The factor on the displacement, or null if the shape is not deformed. */
  readonly deformation: number | null;
}

const CONTOURS = 16;

export function contourStep({ low, high }: Scale): number | null {
  return high > low ? Number(roundStep(high - low, CONTOURS).toPrecision(1)) : null;
}

/** With three digits of the range, however high the level. */
function showLevel(value: number, range: number): string {
  if (range === 0) return String(Number(value.toPrecision(6)));
  const place = Math.floor(Math.log10(range)) - 2;
  const digits = Math.min(16, Math.floor(Math.log10(Math.abs(value))) - place + 1);
  if (digits < 1) return "0";
  return Math.abs(value) < 1e-3 || Math.abs(value) >= 1e6
    ? value.toExponential(digits - 1)
    : value.toFixed(Math.min(18, Math.max(0, -place)));
}

function scaleLabels({ kind, low, high, isOpenBelow }: Scale): string[] {
  if (kind === "regions") return [];
  if (kind === "whole") return Array.from({ length: high - low + 1 }, (_, k) => String(low + k));
  if (kind === "logarithmic") return [0, 1, 2, 3].map((k) => (low ** (1 - k / 3) * high ** (k / 3)).toExponential(1));
  return [isOpenBelow ? "≤ " : "", "", kind === "open" ? "≥ " : ""].map(
    (sign, k) => sign + showLevel(low + (k / 2) * (high - low), high - low),
  );
}

export function legendOf(colour: Scale, contours: Scale | null, deformation: number | null): Legend {
  return {
    deformation,
    gradient: colourScaleGradient(),
    labels: scaleLabels(colour),
    contourStep: contours && contourStep(contours),
  };
}
