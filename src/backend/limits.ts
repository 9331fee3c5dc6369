// Refuses work that cannot fit, before it starts.
import { showBytes } from "../errors.ts";
import type { Backend } from "./backend.ts";

/** What one step of a method takes at its peak. */
export interface Demand {
  readonly dofs: number;
  /** Host and device together. */
  readonly bytes: number;
  /** The most numbers in one vector on the backend. */
  readonly longest: number;
}

let machineBytes = (): number => Infinity;

/** For runtimes that can tell how much memory there is. */
export function setMemoryGauge(gauge: () => number): void {
  machineBytes = gauge;
}

/** Why the work does not fit, or null if it does. */
export function shortage({ name, capacity, precision }: Backend, { dofs, bytes, longest }: Demand): string | null {
  if (bytes > machineBytes()) {
    return `${dofs} unknowns need about ${showBytes(bytes)} of memory, and this machine has ${showBytes(machineBytes())}`;
  }
  if (longest <= capacity) return null;
  const [needed, allowed] = [longest, capacity].map((length) => showBytes((length * precision) / 8));
  return `${dofs} unknowns need a buffer of ${needed}, and the ${name} backend can fill one of ${allowed}`;
}
