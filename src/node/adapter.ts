// WebGPU in Node: Dawn, from the optional package `webgpu`, on a hardware driver or else on SwiftShader.

import { existsSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { DRIVER_MANIFEST, installedDriverFolders, unpackChromium } from "./chromium.ts";

/** Dawn's instances must outlive their devices, so they are never let go. */
const instances: GPU[] = [];
let working: GPU | null = null;
let hardwareTried = false;

function preloadVulkan(folder: string): void {
  const loader = join(folder, "libvulkan.so.1");
  if (!existsSync(loader)) return;
  const NO_DELETE = 0x1000;
  try {
    process.dlopen({ exports: {} }, loader, constants.dlopen.RTLD_NOW | NO_DELETE);
  } catch {
    // Node refuses it as an addon, but it stays loaded, and Dawn finds it by name on a system that has none.
  }
}

export async function findNodeAdapter(software: boolean): Promise<GPUAdapter | null> {
  const dawn = await import("webgpu").catch(() => null);
  if (!dawn) return null;
  const request = (gpu: GPU): Promise<GPUAdapter | null> => gpu.requestAdapter({ powerPreference: "high-performance" });
  const attempt = async (): Promise<GPUAdapter | null> => {
    const gpu = dawn.create([]);
    instances.push(gpu);
    const adapter = await request(gpu);
    if (adapter) working = gpu;
    return adapter;
  };
  if (working) return request(working);

  // Without a device file there is no GPU, and asking Dawn would only print its drivers' complaints.
  const chosenByUser = Boolean(process.env.VK_ICD_FILENAMES || process.env.VK_DRIVER_FILES);
  const mayHaveGpu =
    process.platform !== "linux" || ["/dev/dri", "/dev/nvidiactl", "/dev/dxg"].some((device) => existsSync(device));
  if (!hardwareTried && (mayHaveGpu || chosenByUser)) {
    hardwareTried = true;
    const adapter = await attempt();
    if (adapter) return adapter;
  }
  if (!software || chosenByUser) return null;

  const tryDriver = async (folder: string | null): Promise<GPUAdapter | null> => {
    if (!folder) return null;
    preloadVulkan(folder);
    // The system's Vulkan layers have nothing to add to a software driver, and some print errors without a display.
    const settings = { VK_ICD_FILENAMES: join(folder, DRIVER_MANIFEST), NODEVICE_SELECT: "1" };
    const added = Object.keys(settings).filter((name) => !process.env[name]);
    Object.assign(process.env, settings);
    return attempt().finally(() => {
      for (const name of added) delete process.env[name];
    });
  };
  for (const folder of installedDriverFolders()) {
    const adapter = await tryDriver(folder);
    if (adapter) return adapter;
  }
  return tryDriver(unpackChromium("driver"));
}
