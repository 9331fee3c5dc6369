// Plots several runs' bounds against their unknowns and against their time, as an SVG picture.

import { escapeXml } from "../text-file.ts";
import { LINE_COLOURS } from "./line-plot.ts";
import { logarithmicAxis, showTick } from "./ticks.ts";

export interface Course {
  readonly name: string;
  /** `seconds` are from the start. */
  readonly points: readonly { readonly dofs: number; readonly seconds: number; readonly bound: number }[];
}

const [PANEL, LEFT, RIGHT, TOP, BOTTOM, LEGEND_ROW] = [460, 70, 440, 30, 350, 18];
const TITLES = { dofs: "Unknowns", seconds: "Seconds" } as const;

export function writeComparison(courses: readonly Course[]): string {
  const style = (index: number): string =>
    `stroke="${LINE_COLOURS[index % LINE_COLOURS.length]}" stroke-width="2" stroke-linecap="round"${index < LINE_COLOURS.length ? "" : ' stroke-dasharray="6 5"'}`;
  const shown = courses.map(({ points }) =>
    points.filter(({ dofs, seconds, bound }) => dofs > 0 && seconds > 0 && bound > 0),
  );
  const all = shown.flat();
  const panels = (all.length > 0 ? (["dofs", "seconds"] as const) : []).flatMap((key, panel) => {
    const [left, right] = [LEFT + panel * PANEL, RIGHT + panel * PANEL];
    const across = logarithmicAxis(
      all.map((point) => point[key]),
      left,
      right,
    );
    const up = logarithmicAxis(
      all.map(({ bound }) => bound),
      BOTTOM,
      TOP,
    );
    const [x, y] = [across, up].map(
      ({ place }) =>
        (value: number) =>
          place(value).toFixed(1),
    );
    return [
      ...across.ticks.map(
        (tick) =>
          `<path d="M${x(tick)} ${TOP}V${BOTTOM}" stroke="#ddd"/><text x="${x(tick)}" y="${BOTTOM + 18}" text-anchor="middle">${showTick(tick)}</text>`,
      ),
      ...up.ticks.map(
        (tick) =>
          `<path d="M${left} ${y(tick)}H${right}" stroke="#ddd"/><text x="${left - 8}" y="${y(tick)}" dy="4" text-anchor="end">${showTick(tick)}</text>`,
      ),
      `<text x="${(left + right) / 2}" y="${BOTTOM + 38}" text-anchor="middle">${TITLES[key]}</text>`,
      ...shown.map(
        (points, index) =>
          `<polyline points="${[...points, ...points.slice(-1)].map((point) => `${x(point[key])},${y(point.bound)}`).join(" ")}" fill="none" ${style(index)}/>`,
      ),
    ];
  });
  const height = BOTTOM + 60 + LEGEND_ROW * courses.length;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${2 * PANEL}" height="${height}" viewBox="0 0 ${2 * PANEL} ${height}" font-family="sans-serif" font-size="13">`,
    `<title>Methods compared</title><rect width="${2 * PANEL}" height="${height}" fill="white"/>`,
    `<text x="${LEFT}" y="18">Upper bound, or estimate, of the error in the energy norm</text>`,
    ...panels,
    ...courses.map(({ name }, index) => {
      const row = BOTTOM + 60 + LEGEND_ROW * index;
      return `<path d="M${LEFT} ${row}h24" ${style(index)}/><text x="${LEFT + 32}" y="${row + 4}">${escapeXml(name)}</text>`;
    }),
    "</svg>\n",
  ].join("\n");
}
