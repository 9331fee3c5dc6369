// Chooses where to compute.

import { DeviceError, InputError } from "../errors.ts";
import type { Backend } from "./backend.ts";
import { CpuBackend } from "./cpu/backend.ts";

export type BackendChoice = "auto" | "webgpu" | "cpu";

/** Looks for an adapter. It need not search for a software one unless `software` is set. */
export type AdapterFinder = (software: boolean) => Promise<GPUAdapter | null>;

let findAdapter: AdapterFinder = async (software: boolean): Promise<GPUAdapter | null> => {
  const gpu: GPU | undefined = globalThis.navigator?.gpu;
  const preferred = await gpu?.requestAdapter({ powerPreference: "high-performance" });
  return preferred ?? ((software && (await gpu?.requestAdapter({ forceFallbackAdapter: true }))) || null);
};

/** For runtimes without `navigator.gpu`. */
export function setAdapterFinder(finder: AdapterFinder): void {
  findAdapter = finder;
}

export function isSoftware(info: GPUAdapterInfo): boolean {
  const names = `${info.vendor} ${info.architecture} ${info.device} ${info.description}`;
  return info.isFallbackAdapter === true || /swiftshader|llvmpipe|lavapipe|basic render/i.test(names);
}

export function describeAdapter(info: GPUAdapterInfo | undefined): string {
  if (!info) return "the caller's device";
  const name = info.description || [info.vendor, info.architecture, info.device].filter(Boolean).join(" ");
  return `${name || "an unnamed adapter"}, ${isSoftware(info) ? "in software" : "a hardware GPU"}`;
}

/** Any adapter, software ones included. */
export async function requireAdapter(): Promise<GPUAdapter> {
  const adapter = await findAdapter(true);
  if (adapter) return adapter;
  throw new DeviceError(
    "No WebGPU adapter was found. In a browser, turn WebGPU on. In Node, install the package webgpu and, without " +
      "a GPU, Chromium or the package @sparticuz/chromium for its software driver. Or use the cpu backend.",
  );
}

async function gpuBackend(device: GPUDevice, info: GPUAdapterInfo | undefined, owned: boolean): Promise<Backend> {
  const { GpuBackend } = await import("./webgpu/backend.ts");
  return new GpuBackend(device, describeAdapter(info), owned, info && isSoftware(info) ? 1 : 128);
}

/**
 * `auto` takes a hardware GPU, else the cpu. `webgpu` takes any adapter and fails without one. A device of the
 * caller's is used as it is, and outlives the backend.
 */
export async function createBackend(choice: BackendChoice | GPUDevice = "auto"): Promise<Backend> {
  if (typeof choice === "object") return gpuBackend(choice, choice.adapterInfo, false);
  if (choice === "cpu") return new CpuBackend();
  if (choice !== "auto" && choice !== "webgpu") {
    throw new InputError(`There is no backend ${JSON.stringify(choice)}. Choose auto, webgpu or cpu.`);
  }
  const adapter = choice === "webgpu" ? await requireAdapter() : await findAdapter(false).catch(() => null);
  if (!adapter || (choice === "auto" && isSoftware(adapter.info))) return new CpuBackend();
  try {
    return await gpuBackend(await adapter.requestDevice(), adapter.info, true);
  } catch (error) {
    if (choice === "auto") return new CpuBackend();
    throw new DeviceError(`${describeAdapter(adapter.info)} gave no device: ${(error as Error).message}`);
  }
}
