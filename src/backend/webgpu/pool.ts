import { DeviceError, showBytes } from "../../errors.ts";
import type { CommandQueue } from "./queue.ts";
import { USAGE } from "./usage.ts";

const MOST_IDLE_BYTES = 128 * 2 ** 20;

/** Hands out buffers of one usage and keeps those that come back for the next request of their size. */
export class BufferPool {
  readonly largest: number;
  private readonly idle = new Map<number, GPUBuffer[]>();
  private idleBytes = 0;

  constructor(
    private readonly queue: CommandQueue,
    private readonly usage: number = USAGE.storage | USAGE.copySource | USAGE.copyTarget,
  ) {
    const { maxStorageBufferBindingSize, maxBufferSize } = queue.device.limits;
    this.largest = 2 ** Math.floor(Math.log2(Math.min(maxStorageBufferBindingSize, maxBufferSize, 2 ** 30)));
  }

  /** A buffer of at least this size, with any content. */
  take(bytes: number): GPUBuffer {
    if (bytes > this.largest) {
      throw new DeviceError(
        `The problem needs a GPU buffer of ${showBytes(bytes)} and the device allows ${showBytes(this.largest)}. ` +
          "Use fewer unknowns or the cpu backend.",
      );
    }
    // Small sizes go up in powers of two, large ones in eighths of one.
    const power = 2 ** Math.ceil(Math.log2(Math.max(bytes, 256)));
    const step = power <= 2 ** 20 ? power : power / 16;
    const size = Math.max(1, Math.ceil(bytes / step)) * step;
    const buffer = this.idle.get(size)?.pop();
    if (!buffer) return this.queue.createBuffer(size, this.usage);
    this.idleBytes -= size;
    return buffer;
  }

  give(buffers: readonly GPUBuffer[]): void {
    // An upload to a reused buffer would overtake commands that are recorded but not submitted.
    this.queue.submit();
    for (const buffer of buffers) {
      const list = this.idle.get(buffer.size) ?? [];
      list.push(buffer);
      this.idle.set(buffer.size, list);
      this.idleBytes += buffer.size;
    }
    if (this.idleBytes > MOST_IDLE_BYTES) this.empty();
  }

  empty(): void {
    for (const list of this.idle.values()) for (const buffer of list) buffer.destroy();
    this.idle.clear();
    this.idleBytes = 0;
    this.queue.forgetBindGroups();
  }
}
