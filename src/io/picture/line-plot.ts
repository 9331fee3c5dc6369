// Plots the solution along lines as an SVG picture.

import { escapeXml } from "../text-file.ts";
import { roundStep } from "./ticks.ts";

export interface Curve {
  readonly name: string;
  readonly distance: readonly number[];
  readonly value: readonly (number | null)[];
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [640, 400, 80, 616, 16, 348];
const LEGEND_ROW = 18;
/** Okabe and Ito's colours, which can be told apart without full colour vision. */
export const LINE_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/** Round numbers that span the values, and where a value lies between the first and the last. */
function axis(values: readonly number[]): { ticks: number[]; part: (value: number) => number } {
  const low = values.reduce((least, value) => Math.min(least, value), values[0] ?? 0);
  const high = values.reduce((most, value) => Math.max(most, value), low);
  const span = Math.max(high - low, 1e-6 * Math.abs(high)) || 1;
  const step = roundStep(span, 6);
  const first = Math.floor(low / step + 1e-6);
  const count = Math.max(1, Math.ceil(high / step - 1e-6) - first);
  return {
    ticks: Array.from({ length: count + 1 }, (_, k) => Number(((first + k) * step).toPrecision(12))),
    part: (value: number): number => (value / step - first) / count,
  };
}

export function writeLinePlot(curves: readonly Curve[]): string {
  const across = axis(curves.flatMap(({ distance }) => distance));
  const up = axis(curves.flatMap(({ value }) => value.filter((own) => own !== null)));
  const x = (distance: number): string => (LEFT + (RIGHT - LEFT) * across.part(distance)).toFixed(2);
  const y = (value: number): string => (BOTTOM + (TOP - BOTTOM) * up.part(value)).toFixed(2);
  const height = HEIGHT + LEGEND_ROW * curves.length;
  const drawn = curves.map(({ name, distance, value }, index) => {
    const path = value
      .map((own, k) =>
        own === null ? "" : `${(value[k - 1] ?? null) === null ? "M" : "L"}${x(distance[k])} ${y(own)}`,
      )
      .join("");
    const row = HEIGHT + LEGEND_ROW * index;
    return `<path d="${path}M${LEFT} ${row}h24" fill="none" stroke="${LINE_COLOURS[index % LINE_COLOURS.length]}" stroke-width="2"/><text x="${LEFT + 32}" y="${row + 4}">${escapeXml(name)}</text>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13">`,
    "<title>The solution along lines</title>",
    `<rect width="${WIDTH}" height="${height}" fill="white"/>`,
    ...across.ticks.map(
      (tick) =>
        `<path d="M${x(tick)} ${TOP}V${BOTTOM}" stroke="#ddd"/><text x="${x(tick)}" y="${BOTTOM + 18}" text-anchor="middle">${tick}</text>`,
    ),
    ...up.ticks.map(
      (tick) =>
        `<path d="M${LEFT} ${y(tick)}H${RIGHT}" stroke="#ddd"/><text x="${LEFT - 8}" y="${y(tick)}" dy="4" text-anchor="end">${tick}</text>`,
    ),
    `<text x="${(LEFT + RIGHT) / 2}" y="${BOTTOM + 38}" text-anchor="middle">Distance along the line. These values carry no bound.</text>`,
    ...drawn,
    "</svg>\n",
  ].join("\n");
}
