// A colour scale from violet through teal to yellow: a curve in the Oklab colour space, cut into equal lengths so
// that equal differences of value look equal. Its lightness only rises, so it can be read without colour vision.

type Triple = readonly [number, number, number];

export const COLOUR_COUNT: number = 256;

/** The chroma dips where sRGB has no vivid colours. */
function curve(t: number): Triple {
  const chroma = 0.095 + 0.25 * (t - 0.42) ** 2;
  const hue = ((305 - 203 * t) * Math.PI) / 180;
  return [0.38 + 0.55 * t, chroma * Math.cos(hue), chroma * Math.sin(hue)];
}

/** Björn Ottosson's conversion from Oklab, to sRGB from 0 to 255. */
function toSrgb([lightness, a, b]: Triple): number[] {
  const long = (lightness + 0.3963377774 * a + 0.2158037573 * b) ** 3;
  const medium = (lightness - 0.1055613458 * a - 0.0638541728 * b) ** 3;
  const short = (lightness - 0.0894841775 * a - 1.291485548 * b) ** 3;
  return [
    4.0767416621 * long - 3.3077115913 * medium + 0.2309699292 * short,
    -1.2684380046 * long + 2.6097574011 * medium - 0.3413193965 * short,
    -0.0041960863 * long - 0.7034186147 * medium + 1.707614701 * short,
  ].map((linear) => 255 * (linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055));
}

function tabulate(): Uint8ClampedArray<ArrayBuffer> {
  const points = Array.from({ length: 4097 }, (_, k) => curve(k / 4096));
  const lengths = [0];
  for (let k = 1; k < points.length; k++)
    lengths.push(lengths[k - 1] + Math.hypot(...points[k].map((value, axis) => value - points[k - 1][axis])));
  const colours = new Uint8ClampedArray(4 * COLOUR_COUNT);
  for (let colour = 0, k = 0; colour < COLOUR_COUNT; colour++) {
    while (lengths[k] < (colour / (COLOUR_COUNT - 1)) * lengths[lengths.length - 1]) k++;
    colours.set([...toSrgb(points[k]), 255], 4 * colour);
  }
  return colours;
}

/** Red, green, blue and alpha of each colour, from the lowest value to the highest. */
export const COLOURS: Uint8ClampedArray<ArrayBuffer> = tabulate();

/** Pale colours of one lightness, for regions. Hues a golden angle apart stay distinct however many are used. */
export const REGION_COLOURS: Uint8ClampedArray<ArrayBuffer> = Uint8ClampedArray.from(
  Array.from({ length: COLOUR_COUNT }, (_, k) => [
    ...toSrgb([0.86, 0.06 * Math.cos(4.4 + 2.4 * k), 0.06 * Math.sin(4.4 + 2.4 * k)]),
    255,
  ]).flat(),
);

/** Where the colour of a level from 0 to 1 begins in either table. */
export const colourOffset = (level: number): number =>
  4 * Math.round(Math.min(1, Math.max(0, level)) * (COLOUR_COUNT - 1));

/** Whether a range is only the rounding errors of a level solution, which must not be spread over the whole scale. */
export const isLevel = (low: number, high: number): boolean =>
  high - low <= 256 * Number.EPSILON * Math.max(-low, high);

/** Red, green and blue at a level from 0 to 1. */
export function colourAt(level: number): number[] {
  const at = colourOffset(level);
  return [...COLOURS.subarray(at, at + 3)];
}

/** The scale from left to right as a CSS image, for a legend. */
export function colourScaleGradient(): string {
  const stops = Array.from({ length: 33 }, (_, k) => `rgb(${colourAt(k / 32).join(" ")})`);
  return `linear-gradient(to right, ${stops.join(", ")})`;
}
