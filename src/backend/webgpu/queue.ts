// Records dispatches, submits them in short pieces, and turns whatever goes wrong on the device into a DeviceError.

import prelude from "../../../shaders/prelude.wgsl?raw";
import { DeviceError } from "../../errors.ts";
import { noTraffic, type Traffic } from "../backend.ts";
import { PassTimer } from "./timer.ts";
import { USAGE } from "./usage.ts";

export const GROUP = 64;
const PARAMS_STRIDE = 256;
const PARAMS_PER_SUBMISSION = 512;
/** Multiply-adds in one submission: milliseconds on a GPU, so far from any watchdog. */
const WORK_PER_SUBMISSION = 2e8;
const MOST_GROUPS = 65535;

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

interface Compiled {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
}

interface Pipeline extends Compiled {
  readonly bindGroups: Map<string, GPUBindGroup>;
}

/** What outlasts a backend on the same device. */
interface DeviceState {
  readonly compiled: Map<string, Compiled>;
  readonly waiting: Set<(error: DeviceError) => void>;
  loss: DeviceError | null;
}

const deviceStates = new WeakMap<GPUDevice, DeviceState>();

function stateOf(device: GPUDevice): DeviceState {
  const known = deviceStates.get(device);
  if (known) return known;
  const state: DeviceState = { compiled: new Map(), waiting: new Set(), loss: null };
  device.lost.then((info: GPUDeviceLostInfo): void => {
    state.loss = new DeviceError(
      `The GPU device was lost (${info.message || info.reason}). Try again, or use the cpu backend.`,
    );
    for (const reject of state.waiting) reject(state.loss);
  });
  deviceStates.set(device, state);
  return state;
}

export class CommandQueue {
  readonly traffic: Traffic = noTraffic();
  private readonly state: DeviceState;
  private readonly timer: PassTimer | null;
  private readonly pipelines = new Map<string, Pipeline>();
  private readonly bufferNumbers = new WeakMap<GPUBuffer, number>();
  private readonly paramsBuffer: GPUBuffer;
  private readonly words = new Uint32Array((PARAMS_PER_SUBMISSION * PARAMS_STRIDE) / 4);
  private readonly floats = new Float32Array(this.words.buffer);

  private checks: Promise<void>[] = [];
  private failure: DeviceError | null = null;
  private encoder: GPUCommandEncoder | null = null;
  private pass: GPUComputePassEncoder | null = null;
  private bufferCount = 0;
  private dispatches = 0;
  private work = 0;

  constructor(readonly device: GPUDevice) {
    this.paramsBuffer = this.createBuffer(this.words.byteLength, USAGE.uniform | USAGE.copyTarget);
    this.state = stateOf(device);
    this.timer = device.features.has("timestamp-query") ? new PassTimer(device) : null;
  }

  get failed(): boolean {
    return this.failure !== null || this.state.loss !== null;
  }

  write(buffer: GPUBuffer, words: Float32Array | Int32Array | Uint32Array): void {
    if (words.length === 0) return;
    this.traffic.bytesUploaded += words.byteLength;
    this.device.queue.writeBuffer(buffer, 0, words.buffer, words.byteOffset, words.byteLength);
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
    this.traffic.dispatches++;

    const pipeline = this.pipelineOf(kernel);
    this.pass ??= this.openEncoder().beginComputePass(this.timer?.nextPass());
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
      this.write(this.paramsBuffer, this.words.subarray(0, (this.dispatches * PARAMS_STRIDE) / 4));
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
    const { state, traffic } = this;
    const start = performance.now();
    const timing = this.timer?.collect().then((seconds): void => {
      traffic.deviceSeconds += seconds;
    });
    await new Promise<void>((resolve, reject) => {
      if (state.loss) reject(state.loss);
      state.waiting.add(reject);
      Promise.all([...checks, outcome, timing]).then((): void => {
        state.waiting.delete(reject);
        resolve();
      });
    });
    traffic.readBacks++;
    traffic.waitSeconds += (performance.now() - start) / 1000;
    if (this.failed) throw state.loss ?? this.failure;
  }

  /** Call when buffers are destroyed, since bind groups hold on to them. */
  forgetBindGroups(): void {
    for (const { bindGroups } of this.pipelines.values()) bindGroups.clear();
  }

  destroy(): void {
    this.paramsBuffer.destroy();
    this.timer?.destroy();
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
    const compile = (): Compiled => {
      const { device } = this;
      const entries = buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer }));
      const layout = device.createBindGroupLayout({ entries });
      const module = device.createShaderModule({ label: name, code: header.join("") + prelude + source });
      return {
        layout,
        pipeline: device.createComputePipeline({
          label: name,
          layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
          compute: { module, entryPoint: "main" },
        }),
      };
    };
    const compiled = this.state.compiled.get(key) ?? this.checked("validation", compile);
    this.state.compiled.set(key, compiled);
    pipeline = { ...compiled, bindGroups: new Map() };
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
