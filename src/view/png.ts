import { colourAt } from "../io/colour-scale.ts";
import type { Camera } from "./camera.ts";

/** Canvases laid over each other on white, at twice their size on the page, with a caption and the colour scale below. */
export function captionedPng(
  layers: readonly HTMLCanvasElement[],
  { width, height }: Pick<Camera, "width" | "height">,
  caption: string,
  labels: readonly string[],
): Promise<Blob> {
  const canvas = new OffscreenCanvas(2 * width, 2 * (height + 70));
  const context = canvas.getContext("2d") as OffscreenCanvasRenderingContext2D;
  context.scale(2, 2);
  context.fillStyle = "white";
  context.fillRect(0, 0, width, height + 70);
  for (const layer of layers) context.drawImage(layer, 0, 0, width, height);
  for (let column = 0; labels.length > 0 && column < 0.6 * width; column++) {
    context.fillStyle = `rgb(${colourAt(column / (0.6 * width)).join(" ")})`;
    context.fillRect(Math.round(0.2 * width) + column, height + 28, 1, 12);
  }
  Object.assign(context, { fillStyle: "black", font: "13px sans-serif", textAlign: "center" });
  context.fillText(caption, width / 2, height + 19, width);
  for (const [k, label] of labels.entries())
    context.fillText(label, width * (0.2 + (0.6 * k) / (labels.length - 1)), height + 57);
  return canvas.convertToBlob();
}
