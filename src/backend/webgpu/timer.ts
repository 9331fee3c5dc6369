import { USAGE } from "./usage.ts";

const MOST_STAMPS = 4096;

/** Measures the time of compute passes with timestamp queries. */
export class PassTimer {
  private readonly querySet: GPUQuerySet;
  private readonly resolved: GPUBuffer;
  private stamps = 0;

  constructor(private readonly device: GPUDevice) {
    this.querySet = device.createQuerySet({ type: "timestamp", count: MOST_STAMPS });
    this.resolved = device.createBuffer({ size: 8 * MOST_STAMPS, usage: USAGE.queryResolve | USAGE.copySource });
  }

  nextPass(): GPUComputePassDescriptor {
    if (this.stamps === MOST_STAMPS) return {};
    this.stamps += 2;
    return {
      timestampWrites: {
        querySet: this.querySet,
        beginningOfPassWriteIndex: this.stamps - 2,
        endOfPassWriteIndex: this.stamps - 1,
      },
    };
  }

  /** The seconds of the passes since the last call, which must all have been submitted. */
  async collect(): Promise<number> {
    const { device, stamps } = this;
    if (stamps === 0) return 0;
    this.stamps = 0;
    const copy = device.createBuffer({ size: 8 * stamps, usage: USAGE.mapRead | USAGE.copyTarget });
    const encoder = device.createCommandEncoder();
    encoder.resolveQuerySet(this.querySet, 0, stamps, this.resolved, 0);
    encoder.copyBufferToBuffer(this.resolved, 0, copy, 0, 8 * stamps);
    device.queue.submit([encoder.finish()]);
    try {
      await copy.mapAsync(USAGE.mapRead);
      const times = new BigInt64Array(copy.getMappedRange());
      let nanoseconds = 0;
      for (let at = 0; at < stamps; at += 2) nanoseconds += Math.max(0, Number(times[at + 1] - times[at]));
      return nanoseconds / 1e9;
    } catch {
      // The read that this goes with reports a lost device.
      return 0;
    } finally {
      copy.destroy();
    }
  }

  destroy(): void {
    this.querySet.destroy();
    this.resolved.destroy();
  }
}
