// Records dispatches, submits them in short pieces, and turns whatever goes wrong on the device into a DeviceError.

import prelude from "../../../shaders/prelude.wgsl?raw";
import { DeviceError } from "../../errors.ts";

export const GROUP = 64;
const PARAMS_STRIDE = 256;
const PARAMS_PER_SUBMISSION = 512;
/** Multiply-adds in one submission: milliseconds on a GPU, so far from any watchdog. */
const WORK_PER_SUBMISSION = 2e8;
const MOST_GROUPS = 65535;

// The flags' values are fixed by the specification; the globals that name them are missing in Node.
export const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 } as const;
const COMPUTE_STAGE = 4;

/** A shader, with the constants that this variant of it is compiled for. */
export interface Kernel {
  readonly name: string;
  readonly source: string;
  readonly constants?: Readonly<Record<string, number>>;
}

export interface Dispatch {
  readonly threads: number;
  /** Rough number of multiply-adds of one thread. */
  readonly cost: number;
  /** The integers of the kernel's `Params`. */
  readonly params: readonly (number | boolean)[];
  /** The one float that may follow them. */
  readonly factor?: number;
  readonly buffers: readonly GPUBuffer[];
}

interface Pipeline {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
  readonly bindGroups: Map<string, GPUBindGroup>;
}

export class CommandQueue {
  private readonly pipelines = new Map<string, Pipeline>();
  private readonly bufferNumbers = new WeakMap<GPUBuffer, number>();
  private readonly paramsBuffer: GPUBuffer;
  private readonly words = new Uint32Array((PARAMS_PER_SUBMISSION * PARAMS_STRIDE) / 4);
  private readonly floats = new Float32Array(this.words.buffer);
  private readonly waiting = new Set<(error: DeviceError) => void>();
  private checks: Promise<void>[] = [];
  private failure: DeviceError | null = null;
  private encoder: GPUCommandEncoder | null = null;
  private pass: GPUComputePassEncoder | null = null;
  private bufferCount = 0;
  private dispatches = 0;
  private work = 0;

  constructor(readonly device: GPUDevice) {
    this.paramsBuffer = this.createBuffer(this.words.byteLength, USAGE.uniform | USAGE.copyTarget);
    device.lost.then((info: GPUDeviceLostInfo): void => {
      this.failure = new DeviceError(`The GPU device was lost (${info.message || info.reason}). Try the cpu backend.`);
      for (const reject of this.waiting) reject(this.failure);
    });
  }

  createBuffer(size: number, usage: number): GPUBuffer {
    const buffer = this.checked("out-of-memory", () => this.device.createBuffer({ size, usage }));
    this.bufferNumbers.set(buffer, this.bufferCount++);
    return buffer;
  }

  dispatch(kernel: Kernel, { threads, cost, params, factor, buffers }: Dispatch): void {
    if (threads === 0) return;
    if (this.dispatches === PARAMS_PER_SUBMISSION || this.work > WORK_PER_SUBMISSION) this.submit();
    const offset = this.dispatches++ * PARAMS_STRIDE;
    for (let i = 0; i < params.length; i++) this.words[offset / 4 + i] = Number(params[i]);
    this.floats[offset / 4 + params.length] = factor ?? 0;
    this.work += threads * cost;

    const pipeline = this.pipelineOf(kernel);
    this.pass ??= this.openEncoder().beginComputePass();
    this.pass.setPipeline(pipeline.pipeline);
    this.pass.setBindGroup(0, this.bindGroupOf(pipeline, buffers), [offset]);
    const groups = Math.ceil(threads / GROUP);
    const rows = Math.ceil(groups / MOST_GROUPS);
    this.pass.dispatchWorkgroups(Math.ceil(groups / rows), rows);
  }

  /** The encoder, for copies and clears between dispatches. */
  openEncoder(): GPUCommandEncoder {
    this.pass?.end();
    this.pass = null;
    this.encoder ??= this.device.createCommandEncoder();
    return this.encoder;
  }

  submit(): void {
    if (!this.encoder) return;
    const { queue } = this.device;
    this.checked("validation", () => {
      queue.writeBuffer(this.paramsBuffer, 0, this.words, 0, (this.dispatches * PARAMS_STRIDE) / 4);
      queue.submit([this.openEncoder().finish()]);
    });
    this.encoder = null;
    this.dispatches = 0;
    this.work = 0;
  }

  /** Waits for something the device does, and fails rather than hangs if the device is lost. */
  async wait(event: Promise<unknown>): Promise<void> {
    const checks = this.checks;
    this.checks = [];
    const outcome = event.catch((error: Error): void => {
      this.failure ??= new DeviceError(`The GPU device stopped answering (${error.message}). Try the cpu backend.`);
    });
    if (this.failure) throw this.failure;
    await new Promise<void>((resolve, reject) => {
      this.waiting.add(reject);
      Promise.all([...checks, outcome]).then((): void => {
        this.waiting.delete(reject);
        resolve();
      });
    });
    if (this.failure) throw this.failure;
  }

  /** Call when buffers are destroyed, since bind groups hold on to them. */
  forgetBindGroups(): void {
    for (const { bindGroups } of this.pipelines.values()) bindGroups.clear();
  }

  destroy(): void {
    this.paramsBuffer.destroy();
    this.pipelines.clear();
  }

  private checked<Result>(filter: GPUErrorFilter, call: () => Result): Result {
    this.device.pushErrorScope(filter);
    try {
      return call();
    } finally {
      const note = (error: { message: string } | null): void => {
        if (!error) return;
        const cause = filter === "out-of-memory" ? "ran out of memory" : "refused a command";
        this.failure ??= new DeviceError(`The GPU ${cause}: ${error.message}`);
      };
      this.checks.push(this.device.popErrorScope().then(note, note));
    }
  }

  private pipelineOf({ name, source, constants }: Kernel): Pipeline {
    const header = Object.entries(constants ?? {}).map(([constant, value]) => `const ${constant} = ${value}u;\n`);
    const key = name + header.join("");
    let pipeline = this.pipelines.get(key);
    if (pipeline) return pipeline;
    const storage = [...source.matchAll(/var<storage, (read|read_write)>/g)].map(
      (match): GPUBufferBindingLayout => ({ type: match[1] === "read" ? "read-only-storage" : "storage" }),
    );
    const buffers: GPUBufferBindingLayout[] = [{ type: "uniform", hasDynamicOffset: true }, ...storage];
    pipeline = this.checked("validation", (): Pipeline => {
      const { device } = this;
      const entries = buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer }));
      const layout = device.createBindGroupLayout({ entries });
      const module = device.createShaderModule({ label: name, code: header.join("") + prelude + source });
      return {
        layout,
        bindGroups: new Map(),
        pipeline: device.createComputePipeline({
          label: name,
          layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
          compute: { module, entryPoint: "main" },
        }),
      };
    });
    this.pipelines.set(key, pipeline);
    return pipeline;
  }

  private bindGroupOf({ layout, bindGroups }: Pipeline, buffers: readonly GPUBuffer[]): GPUBindGroup {
    const key = buffers.map((buffer) => this.bufferNumbers.get(buffer)).join();
    let bindGroup = bindGroups.get(key);
    if (bindGroup) return bindGroup;
    if (bindGroups.size >= 512) bindGroups.clear();
    const resources = [{ buffer: this.paramsBuffer, size: PARAMS_STRIDE }, ...buffers.map((buffer) => ({ buffer }))];
    bindGroup = this.device.createBindGroup({
      layout,
      entries: resources.map((resource, binding) => ({ binding, resource })),
    });
    bindGroups.set(key, bindGroup);
    return bindGroup;
  }
}
