// What the two renderers share.

/** Every picture has premultiplied alpha, so that the page shows through it in either theme. */
export const FORMAT: GPUTextureFormat = "rgba8unorm";

export function upload(device: GPUDevice, data: ArrayBufferView<ArrayBuffer>, usage: GPUBufferUsageFlags): GPUBuffer {
  const buffer = device.createBuffer({ size: data.byteLength, usage: usage | GPUBufferUsage.COPY_DST });
  device.queue.writeBuffer(buffer, 0, data);
  return buffer;
}

/** One list of triangles. */
export interface Drawing {
  readonly pipeline: GPURenderPipeline;
  /** Bound in this order. */
  readonly resources: readonly GPUBindingResource[];
  readonly vertices?: GPUBuffer;
  readonly vertexCount: number;
}

/** Clears the attachment, and draws on it if there is anything to draw. */
export function render(
  device: GPUDevice,
  attachment: Omit<GPURenderPassColorAttachment, "loadOp">,
  drawing: Drawing | null,
): void {
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginRenderPass({ colorAttachments: [{ ...attachment, loadOp: "clear" }] });
  if (drawing) {
    const { pipeline, resources, vertices, vertexCount } = drawing;
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    if (vertices) pass.setVertexBuffer(0, vertices);
    pass.draw(vertexCount);
  }
  pass.end();
  device.queue.submit([encoder.finish()]);
}
