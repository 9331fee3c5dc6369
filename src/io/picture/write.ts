// A picture as a PNG or an SVG file.

import { encode } from "fast-png";
import { base64Pieces, escapeXml } from "../text-file.ts";
import type { Picture } from "./raster.ts";

/** The strokes of a seven-segment figure, as left, top, width and height; then a decimal point, and a plus sign's stem. */
const STROKES: readonly (readonly number[])[] = [
  [0, 0, 10, 2],
  [8, 0, 2, 10],
  [8, 8, 2, 10],
  [0, 16, 10, 2],
  [0, 8, 2, 10],
  [0, 0, 2, 10],
  [0, 8, 10, 2],
  [4, 15, 3, 3],
  [4, 4, 2, 10],
];
const FIGURES: Readonly<Record<string, string>> = {
  0: "012345",
  1: "12",
  2: "01346",
  3: "01236",
  4: "1256",
  5: "02356",
  6: "023456",
  7: "012",
  8: "0123456",
  9: "012356",
  e: "03456",
  "-": "6",
  ".": "7",
  "+": "68",
};
const ADVANCE = 14;

function encodePixels({ width, height }: Picture, pixels: Uint8ClampedArray): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(encode({ width, height, data: pixels, channels: 3, depth: 8 }));
}

export function writePng(picture: Picture): Uint8Array<ArrayBuffer> {
  const pixels = picture.pixels.slice();
  for (const { text, x, y } of picture.labels) {
    [...text].forEach((character, place) => {
      for (const [left, top, width, height] of [...FIGURES[character]].map((stroke) => STROKES[Number(stroke)])) {
        const column = x + (place - text.length / 2) * ADVANCE + left;
        for (let row = y + top; row < y + top + height; row++)
          pixels.fill(40, 3 * (row * picture.width + column), 3 * (row * picture.width + column + width));
      }
    });
  }
  return encodePixels(picture, pixels);
}

/** The field is an embedded image, since no vector shading follows a polynomial. The labels are text. */
export function writeSvg(picture: Picture, title: string): string {
  const { width, height, pixels, labels } = picture;
  const size = `width="${width}" height="${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" ${size} viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="20" text-anchor="middle">`,
    `<title>${escapeXml(title)}</title>`,
    `<image ${size} xlink:href="data:image/png;base64,${[...base64Pieces(encodePixels(picture, pixels))].join("")}"/>`,
    ...labels.map(({ text, x, y }) => `<text x="${x}" y="${y + 18}">${text}</text>`),
    "</svg>\n",
  ].join("\n");
}
