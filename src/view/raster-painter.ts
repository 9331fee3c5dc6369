// Draws a scene without WebGPU: flat, without contours, and with one sample to a CSS pixel.

import { modeCount, triangleModes } from "../element/modes.ts";
import { COLOUR_COUNT, COLOURS, REGION_COLOURS } from "../io/colour-scale.ts";
import { scanTriangles } from "../io/picture/scan.ts";
import type { Camera } from "./camera.ts";
import { type Painter, placement, type Style, sizeCanvas } from "./painter.ts";
import type { Scene } from "./scene.ts";

export class RasterPainter implements Painter {
  readonly canvas = document.createElement("canvas");

  paint(scene: Scene | null, camera: Camera, { edgeWidth }: Style): void {
    sizeCanvas(this.canvas, camera, 1);
    const { width, height } = this.canvas;
    const image = new ImageData(width, height);
    if (scene) {
      const {
        degree,
        components,
        modes,
        scale: { kind },
      } = scene.colour;
      const { scale, shift } = placement(scene, camera);
      const corners = scene.corners.map(
        (value, at) => (at & 1 ? height / 2 - (scale * value + shift[1]) : width / 2 + scale * value + shift[0]) - 0.5,
      );
      const [size, colours] = [modeCount(degree), kind === "regions" ? REGION_COLOURS : COLOURS];
      const basis = new Float64Array(size);
      const sumAt = (item: number): number => {
        let value = 0;
        for (let k = 0; k < size; k++) value += basis[k] * modes[item * size + k];
        return value;
      };
      scanTriangles({ corners, sides: scene.sides }, width, height, (pixel, triangle, x, y, shade) => {
        triangleModes(degree, x, y, basis);
        const level = components === 2 ? Math.hypot(sumAt(2 * triangle), sumAt(2 * triangle + 1)) : sumAt(triangle);
        const colour = 4 * Math.round(Math.min(1, Math.max(0, level)) * (COLOUR_COUNT - 1));
        for (let k = 0; k < 3; k++) image.data[4 * pixel + k] = colours[colour + k] * (edgeWidth > 0 ? 1 - shade : 1);
        image.data[4 * pixel + 3] = 255;
      });
    }
    this.canvas.getContext("2d")?.putImageData(image, 0, 0);
  }

  destroy(): void {
    this.canvas.width = 0;
  }
}
