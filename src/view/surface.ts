// A canvas that follows its size on the page, the screen's pixel density and the colour scheme.

import { FORMAT } from "./gpu.ts";

/** Draws on `target`, which has `density` pixels to a CSS pixel. */
export type Painter = (target: GPUTexture, density: number) => void;

export class Surface {
  private readonly context: GPUCanvasContext;
  private readonly observer = new ResizeObserver(() => this.invalidate());
  private readonly listeners = new AbortController();
  private frame: number | null = null;

  constructor(
    private readonly device: GPUDevice,
    private readonly canvas: HTMLCanvasElement,
    private readonly paint: Painter,
  ) {
    const context = canvas.getContext("webgpu");
    if (!context) throw new Error("The canvas gives no WebGPU context. Use one that has not been drawn on.");
    this.context = context;
    context.configure({ device, format: FORMAT, alphaMode: "premultiplied" });
    this.observer.observe(canvas);
    const { signal } = this.listeners;
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.invalidate(), { signal });
    this.watchDensity();
  }

  /** Paints before the next frame, once however often it is asked. */
  invalidate(): void {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      const { clientWidth, clientHeight } = this.canvas;
      if (clientWidth === 0 || clientHeight === 0) return;
      const largest = this.device.limits.maxTextureDimension2D;
      const density = Math.min(devicePixelRatio, largest / Math.max(clientWidth, clientHeight));
      const [width, height] = [clientWidth, clientHeight].map((length) => Math.max(1, Math.round(length * density)));
      if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
      this.paint(this.context.getCurrentTexture(), density);
    });
  }

  destroy(): void {
    if (this.frame !== null) cancelAnimationFrame(this.frame);
    this.observer.disconnect();
    this.listeners.abort();
    this.context.unconfigure();
  }

  /** A move to another screen changes the density and no size. The query holds for one density only. */
  private watchDensity(): void {
    const follow = (): void => {
      this.invalidate();
      this.watchDensity();
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", follow, { once: true, signal: this.listeners.signal });
  }
}
