// Draws a field and its mesh on a texture, with shaders/draw-field.wgsl.

import code from "../../shaders/draw-field.wgsl?raw";
import { COLOUR_COUNT, COLOURS } from "../io/colour-scale.ts";
import type { FieldData } from "./field-data.ts";
import { FORMAT, render, upload } from "./gpu.ts";

/** Smooths the outline, and blends cells that are smaller than a pixel. */
const SAMPLES = 4;

interface LoadedField extends Pick<FieldData, "degree" | "extent"> {
  readonly corners: GPUBuffer;
  readonly modes: GPUBuffer;
}

export class FieldRenderer {
  private readonly pipeline: GPURenderPipeline;
  private readonly view: GPUBuffer;
  private readonly colours: GPUTexture;
  private samples: GPUTexture | null = null;
  private field: LoadedField | null = null;

  constructor(private readonly device: GPUDevice) {
    const module = device.createShaderModule({ label: "draw-field", code });
    const position: GPUVertexAttribute = { shaderLocation: 0, offset: 0, format: "float32x2" };
    this.pipeline = device.createRenderPipeline({
      layout: "auto",
      vertex: { module, buffers: [{ arrayStride: 8, attributes: [position] }] },
      fragment: { module, targets: [{ format: FORMAT }] },
      multisample: { count: SAMPLES },
    });
    this.view = upload(device, new Float32Array(4), GPUBufferUsage.UNIFORM);
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    this.colours = device.createTexture({ size: [COLOUR_COUNT, 1], format: "rgba8unorm", usage });
    device.queue.writeTexture({ texture: this.colours }, COLOURS, {}, [COLOUR_COUNT, 1]);
  }

  load(data: FieldData | null): void {
    this.field?.corners.destroy();
    this.field?.modes.destroy();
    this.field = data && {
      degree: data.degree,
      extent: data.extent,
      corners: upload(this.device, data.corners, GPUBufferUsage.VERTEX),
      modes: upload(this.device, data.modes, GPUBufferUsage.STORAGE),
    };
  }

  /** Centres the mesh on the target, as large as fits. Edges are `edgeWidth` pixels wide; 0 leaves them out. */
  draw(target: GPUTexture, edgeWidth: number): void {
    const { device, field } = this;
    const { width, height } = target;
    if (this.samples?.width !== width || this.samples.height !== height) {
      this.samples?.destroy();
      const usage = GPUTextureUsage.RENDER_ATTACHMENT;
      this.samples = device.createTexture({ size: [width, height], format: FORMAT, sampleCount: SAMPLES, usage });
    }
    if (field) {
      const pixels = Math.min(width / field.extent[0], height / field.extent[1]);
      device.queue.writeBuffer(this.view, 0, Float32Array.of(pixels / width, pixels / height, edgeWidth, field.degree));
    }
    const drawing = field && {
      pipeline: this.pipeline,
      resources: [{ buffer: this.view }, { buffer: field.modes }, this.colours.createView()],
      vertices: field.corners,
      vertexCount: field.corners.size / 8,
    };
    render(
      device,
      { view: this.samples.createView(), resolveTarget: target.createView(), storeOp: "discard" },
      drawing,
    );
  }

  destroy(): void {
    this.load(null);
    for (const resource of [this.view, this.colours, this.samples]) resource?.destroy();
  }
}
