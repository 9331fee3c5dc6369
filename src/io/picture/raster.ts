// Draws a solution into pixels without a GPU, at its full degree, with its mesh and a colour bar. A vector is drawn by
// its length.

import { modeCount, triangleModes } from "../../element/modes.ts";
import { boxSize } from "../../mesh/geometry.ts";
import type { BrokenPolynomial } from "../../space/batches.ts";
import { colourAt, isLevel } from "../colour-scale.ts";
import { figureOf } from "./figure.ts";
import { sumModes } from "./sum-modes.ts";

/** In pixels: the longer side of the mesh, the margin round it, and the room for the legend below. */
const [SIDE, MARGIN, LEGEND] = [1200, 20, 80];
const [BAR_LENGTH, BAR_HEIGHT] = [800, 16];
const LABEL_COUNT = 5;
/** A vector may be infinite at a corner. Its scale ends where this part of the pixels is covered, if that halves it. */
const COVERED = 0.995;

export interface Picture {
  readonly width: number;
  readonly height: number;
  /** Red, green and blue, row by row from the top. */
  readonly pixels: Uint8ClampedArray;
  /** The values of the colour bar, each to be centred at x with its top at y. They are not drawn yet. */
  readonly labels: readonly { readonly text: string; readonly x: number; readonly y: number }[];
}

export function drawSolution(field: BrokenPolynomial): Picture {
  const figure = figureOf(field);
  const box = figure.box;
  const scale = SIDE / boxSize(box);
  const across = (box.maxX - box.minX) * scale;
  const width = Math.ceil(Math.max(across, BAR_LENGTH + 200)) + 2 * MARGIN;
  const height = Math.ceil((box.maxY - box.minY) * scale) + 2 * MARGIN + LEGEND;
  const { degree, components } = field;
  const size = modeCount(degree);
  const basis = new Float64Array(size);
  const values = new Float64Array(width * height).fill(Number.NaN);
  const shades = new Float32Array(values.length);
  const sheet = { width, height, left: Math.floor((width - across) / 2), top: MARGIN, scale };
  figure.scan(sheet, (pixel, triangle, x, y, shade) => {
    triangleModes(degree, x, y, basis);
    values[pixel] = sumModes(figure.modes, triangle, basis, components ?? 0);
    shades[pixel] = shade;
  });
  let [low, high] = components ? [0, 0] : [figure.modes[0], figure.modes[0]];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  const lengths = components ? values.filter((value) => value >= 0).sort() : [];
  const usual = lengths[Math.floor(COVERED * lengths.length)];
  const isOpen = usual > 0 && usual < high / 2;
  if (isOpen) high = usual;
  const range = high > low && !isLevel(low, high) ? high - low : 0;
  const pixels = new Uint8ClampedArray(3 * values.length).fill(255);
  values.forEach((value, at) => {
    if (!Number.isNaN(value))
      pixels.set(
        colourAt(range > 0 ? (value - low) / range : 0.5).map((part) => part * (1 - shades[at])),
        3 * at,
      );
  });

  const [left, top] = [(width - BAR_LENGTH) >> 1, height - LEGEND];
  for (let row = top; row < top + BAR_HEIGHT; row++) {
    for (let k = 0; k <= BAR_LENGTH; k++) pixels.set(colourAt(k / BAR_LENGTH), 3 * (row * width + left + k));
  }
  // Four digits of the range, however high its level.
  const unit = range > 0 ? 10 ** (Math.floor(Math.log10(range)) - 3) : 0;
  const labels = Array.from({ length: LABEL_COUNT }, (_, k) => {
    const value = low + (range * k) / (LABEL_COUNT - 1);
    const rounded = Number((unit > 0 ? Math.round(value / unit) * unit : value).toPrecision(12));
    return {
      text: isOpen && k === LABEL_COUNT - 1 ? `${rounded}+` : String(rounded),
      x: left + (BAR_LENGTH * k) / (LABEL_COUNT - 1),
      y: top + BAR_HEIGHT + 10,
    };
  });
  return { width, height, pixels, labels };
}
