// Draws a scene without WebGPU: without height or contours, and with one sample to a CSS pixel.

import { modeCount, triangleModes } from "../element/modes.ts";
import { COLOURS, colourOffset, REGION_COLOURS } from "../io/colour-scale.ts";
import { type SolidVisitor, scanSolid } from "../io/picture/oblique.ts";
import { scanTriangles } from "../io/picture/scan.ts";
import { sumModes } from "../io/picture/sum-modes.ts";
import { type Lens, type Painter, placement, type Style, sizeCanvas } from "./painter.ts";
import type { Scene } from "./scene.ts";

function scanScene(scene: Scene, camera: Lens, width: number, height: number, visit: SolidVisitor): void {
  const [{ sides }, { scale, shift }] = [scene, placement(scene, camera)];
  const [column, row] = [width / 2 - 0.5, height / 2 - 0.5];
  if (scene.dimension === 3) {
    const origin = shift.map((own) => -own / scale);
    scanSolid(scene.corners, sides, { axes: camera.rows, origin, scale, column, row }, width, height, visit);
    return;
  }
  const corners = scene.corners.map((value, at) =>
    at & 1 ? row - (scale * value + shift[1]) : column + scale * value + shift[0],
  );
  scanTriangles({ corners, sides }, width, height, (pixel, triangle, x, y, shade) =>
    visit(pixel, triangle, x, y, shade, 1),
  );
}

export class RasterPainter implements Painter {
  readonly canvas = document.createElement("canvas");

  paint(scene: Scene | null, camera: Lens, { edgeWidth }: Style): void {
    sizeCanvas(this.canvas, camera, 1);
    const { width, height } = this.canvas;
    const image = new ImageData(width, height);
    if (scene) {
      const { degree, components, modes, scale } = scene.colour;
      const colours = scale.kind === "regions" ? REGION_COLOURS : COLOURS;
      const basis = new Float64Array(modeCount(degree));
      scanScene(scene, camera, width, height, (pixel, triangle, x, y, shade, brightness) => {
        const level = sumModes(modes, triangle, triangleModes(degree, x, y, basis), components);
        const colour = colourOffset(level);
        const [tint, light] = [scene.sides[triangle], brightness * (edgeWidth > 0 ? 1 - shade : 1)];
        const opacity = (tint & 0xf8) / 0xf8;
        for (let k = 0; k < 3; k++)
          image.data[4 * pixel + k] =
            light * ((1 - opacity) * colours[colour + k] + opacity * ((tint >>> (8 * k + 8)) & 0xff));
        image.data[4 * pixel + 3] = 255;
      });
    }
    this.canvas.getContext("2d")?.putImageData(image, 0, 0);
  }

  destroy(): void {
    this.canvas.width = 0;
  }
}
