// Draws a scene on a canvas with WebGPU.

import { FORMAT, GpuRenderer } from "./gpu-renderer.ts";
import { type Lens, type Painter, type Style, sizeCanvas } from "./painter.ts";
import type { Scene } from "./scene.ts";

export class GpuPainter implements Painter {
  readonly canvas = document.createElement("canvas");
  private readonly context = this.canvas.getContext("webgpu") as GPUCanvasContext;
  private readonly renderer: GpuRenderer;

  constructor(private readonly device: GPUDevice) {
    this.context.configure({ device, format: FORMAT, alphaMode: "premultiplied" });
    this.renderer = new GpuRenderer(device);
  }

  paint(scene: Scene | null, camera: Lens, style: Style, density: number): void {
    sizeCanvas(
      this.canvas,
      camera,
      Math.min(density, this.device.limits.maxTextureDimension2D / Math.max(camera.width, camera.height)),
    );
    this.renderer.draw(this.context.getCurrentTexture(), scene, camera, style);
  }

  destroy(): void {
    this.renderer.destroy();
    this.context.unconfigure();
  }
}
