// Draws smooth lines and dots on a texture, with shaders/draw-lines.wgsl.

import code from "../../shaders/draw-lines.wgsl?raw";
import { FORMAT, render, upload } from "./gpu.ts";

/** In CSS pixels from the top left. */
export type Point = readonly [number, number];

export interface Line {
  readonly start: Point;
  readonly end: Point;
  readonly width: number;
  /** Red, green and blue from 0 to 1. */
  readonly colour: readonly number[];
}

export class LineRenderer {
  private readonly pipeline: GPURenderPipeline;

  constructor(private readonly device: GPUDevice) {
    const module = device.createShaderModule({ label: "draw-lines", code });
    const over: GPUBlendComponent = { srcFactor: "one", dstFactor: "one-minus-src-alpha" };
    this.pipeline = device.createRenderPipeline({
      layout: "auto",
      vertex: { module },
      fragment: { module, targets: [{ format: FORMAT, blend: { color: over, alpha: over } }] },
    });
  }

  /** Later lines cover earlier ones. */
  draw(target: GPUTexture, density: number, lines: readonly Line[]): void {
    const { device, pipeline } = this;
    const attachment = { view: target.createView(), storeOp: "store" } as const;
    if (lines.length === 0) {
      render(device, attachment, null);
      return;
    }
    const records = lines.flatMap(({ start, end, colour, width }) => [
      ...[...start, ...end].map((coordinate) => coordinate * density),
      ...colour,
      width * density,
    ]);
    const buffers = [
      upload(device, Float32Array.of(target.width, target.height), GPUBufferUsage.UNIFORM),
      upload(device, Float32Array.from(records), GPUBufferUsage.STORAGE),
    ];
    const resources = buffers.map((buffer) => ({ buffer }));
    render(device, attachment, { pipeline, resources, vertexCount: 6 * lines.length });
    for (const buffer of buffers) buffer.destroy();
  }
}
