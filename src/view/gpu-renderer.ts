// Draws a scene on a texture, with shaders/draw-field.wgsl.

import code from "../../shaders/draw-field.wgsl?raw";
import { dot } from "../element/vectors.ts";
import { COLOUR_COUNT, COLOURS, REGION_COLOURS } from "../io/colour-scale.ts";
import { lightOf } from "../io/picture/oblique.ts";
import { contourStep } from "./legend.ts";
import { type Lens, placement, type Style } from "./painter.ts";
import type { Scene } from "./scene.ts";

export const FORMAT: GPUTextureFormat = "rgba8unorm";
/** Smooths the outline, and blends cells that are smaller than a pixel. */
const SAMPLES = 4;
/** In the height view each triangle is cut up, into about this many in all. */
const MOST_FACETS = 60_000;
const MOST_DIVISIONS = 24;

const arraysOf = ({ corners, sides, colour, solution }: Scene): ArrayBufferView<ArrayBuffer>[] => [
  corners,
  sides,
  colour.modes,
  (solution ?? colour).modes,
];

/** The rows that take a scene's point, with a fourth coordinate 1, to the screen and to a depth from -½ to ½. */
function clipRows(scene: Scene, camera: Lens): number[] {
  const { scale, shift } = placement(scene, camera);
  const reaches = [camera.width / 2, camera.height / 2, 8 * (camera.width + camera.height)];
  return camera.rows.flatMap(([x, y, third], k) => {
    // A solid's corners lie in the unit ball.
    if (scene.dimension === 3 && k === 2) return [x, y, third, 0].map((entry) => 0.49 * entry);
    const row =
      scene.dimension === 3
        ? [x * scale, y * scale, third * scale, dot([x, y, third], shift)]
        : [x * scale, y * scale, third, dot([x, y], shift) - third / 2];
    return row.map((entry) => entry / reaches[k]);
  });
}

export function fitsDevice(scene: Scene, { limits }: GPUDevice): boolean {
  return arraysOf(scene).every(({ byteLength }) => byteLength <= limits.maxStorageBufferBindingSize);
}

export class GpuRenderer {
  private readonly pipeline: GPURenderPipeline;
  private readonly view: GPUBuffer;
  private readonly colours: GPUTexture;
  /** Colour and depth samples. */
  private targets: GPUTexture[] = [];
  private scene: Scene | null = null;
  private buffers: GPUBuffer[] = [];

  constructor(private readonly device: GPUDevice) {
    const module = device.createShaderModule({ label: "draw-field", code });
    this.pipeline = device.createRenderPipeline({
      layout: "auto",
      vertex: { module },
      fragment: { module, targets: [{ format: FORMAT }] },
      depthStencil: { format: "depth24plus", depthWriteEnabled: true, depthCompare: "less-equal" },
      multisample: { count: SAMPLES },
    });
    this.view = device.createBuffer({ size: 112, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    this.colours = device.createTexture({ size: [COLOUR_COUNT, 2], format: "rgba8unorm", usage });
    for (const [row, colours] of [COLOURS, REGION_COLOURS].entries())
      device.queue.writeTexture({ texture: this.colours, origin: [0, row] }, colours, {}, [COLOUR_COUNT, 1]);
  }

  draw(target: GPUTexture, scene: Scene | null, camera: Lens, style: Style): void {
    const { device, pipeline } = this;
    const { width, height } = target;
    if (this.targets[0]?.width !== width || this.targets[0].height !== height) {
      for (const old of this.targets) old.destroy();
      this.targets = [FORMAT, "depth24plus" as const].map((format) =>
        device.createTexture({
          size: [width, height],
          format,
          sampleCount: SAMPLES,
          usage: GPUTextureUsage.RENDER_ATTACHMENT,
        }),
      );
    }
    if (scene !== this.scene) this.load(scene);
    const [colour, depth] = this.targets.map((texture) => texture.createView());
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: colour, resolveTarget: target.createView(), loadOp: "clear", storeOp: "discard" }],
      depthStencilAttachment: { view: depth, depthClearValue: 1, depthLoadOp: "clear", depthStoreOp: "discard" },
    });
    if (scene && scene.count > 0) {
      const divisions = this.writeView(scene, camera, style, width / camera.width);
      const resources = [
        { buffer: this.view },
        ...this.buffers.map((buffer) => ({ buffer })),
        this.colours.createView(),
      ];
      pass.setPipeline(pipeline);
      pass.setBindGroup(
        0,
        device.createBindGroup({
          layout: pipeline.getBindGroupLayout(0),
          entries: resources.map((resource, binding) => ({ binding, resource })),
        }),
      );
      pass.draw(3 * scene.count * divisions ** 2);
    }
    pass.end();
    device.queue.submit([encoder.finish()]);
  }

  destroy(): void {
    for (const resource of [this.view, this.colours, ...this.targets, ...this.buffers]) resource.destroy();
  }

  private load(scene: Scene | null): void {
    for (const buffer of this.buffers) buffer.destroy();
    this.scene = scene;
    const arrays = scene && scene.count > 0 ? arraysOf(scene) : [];
    const buffers = new Map(
      [...new Set(arrays)].map((array) => [
        array,
        this.device.createBuffer({ size: array.byteLength, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST }),
      ]),
    );
    for (const [array, buffer] of buffers) this.device.queue.writeBuffer(buffer, 0, array);
    this.buffers = arrays.map((array) => buffers.get(array) as GPUBuffer);
  }

  /** Returns into how many parts each side of a triangle is cut. */
  private writeView(scene: Scene, camera: Lens, { edgeWidth, hasContours }: Style, density: number): number {
    const { colour, solution, count, dimension } = scene;
    const hasHeight = camera.isTilted && dimension === 2;
    const isCurved = hasHeight && (solution?.degree ?? 0) > 1;
    const divisions = isCurved ? Math.max(1, Math.min(MOST_DIVISIONS, Math.floor(Math.sqrt(MOST_FACETS / count)))) : 1;
    const step = hasContours && solution ? contourStep(solution.scale) : null;
    const contours =
      step && solution ? [(solution.scale.high - solution.scale.low) / step, (solution.scale.low / step) % 1] : [0, 0];
    const { scale } = placement(scene, camera);
    const relief = hasHeight && solution ? Math.hypot(camera.rows[1][2], camera.rows[2][2]) / scale : 0;
    const settings = [
      ...clipRows(scene, camera),
      ...lightOf(camera.rows),
      relief,
      ...contours,
      edgeWidth * density,
      density,
    ];
    const counts = [
      colour.degree,
      colour.components,
      solution?.degree ?? 0,
      solution?.components ?? 0,
      dimension,
      divisions,
      Number(colour.scale.kind === "regions"),
    ];
    this.device.queue.writeBuffer(this.view, 0, Float32Array.from(settings));
    this.device.queue.writeBuffer(this.view, 4 * settings.length, Uint32Array.from(counts));
    return divisions;
  }
}
