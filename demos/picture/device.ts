// The device that draws. The solver's worker has one of its own.

export interface Graphics {
  readonly device: GPUDevice | null;
  /** The adapter's name, or why there is none. */
  readonly words: string;
}

const MOST_LOSSES = 3;

async function request(): Promise<Graphics> {
  const none = (words: string): Graphics => ({ device: null, words });
  if (!navigator.gpu)
    return none(
      isSecureContext
        ? "this browser does not have it, or has it turned off"
        : "browsers offer it only over HTTPS or on localhost",
    );
  try {
    const adapter =
      (await navigator.gpu.requestAdapter({ powerPreference: "high-performance" })) ??
      (await navigator.gpu.requestAdapter({ forceFallbackAdapter: true }));
    if (!adapter) return none("the browser found no adapter");
    const { description, vendor, architecture } = adapter.info;
    return {
      device: await adapter.requestDevice(),
      words: description || `${vendor} ${architecture}`.trim() || "an unnamed adapter",
    };
  } catch (error) {
    return none(`the adapter gave no device (${(error as Error).message})`);
  }
}

/** Hands over a device, and another whenever that is lost. Resolves after the first. */
export async function supplyDevices(use: (graphics: Graphics) => void, losses: number = 0): Promise<void> {
  const graphics =
    losses < MOST_LOSSES ? await request() : { device: null, words: "its device was lost again and again" };
  use(graphics);
  graphics.device?.lost.then(() => {
    use({ device: null, words: "its device was lost" });
    return supplyDevices(use, losses + 1);
  });
}
