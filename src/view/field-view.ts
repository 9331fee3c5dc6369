import type { Result } from "../problem/result.ts";
import { fieldData, type Quantity, type Scale } from "./field-data.ts";
import { FieldRenderer } from "./field-renderer.ts";
import { Surface } from "./surface.ts";

export interface FieldOptions {
  /** By default the solution. */
  readonly quantity?: Quantity;
  /** Whether the mesh is drawn, as it is by default. */
  readonly edges?: boolean;
}

/** In CSS pixels. */
const EDGE_WIDTH = 0.8;

/** A result's solution, error indicator or degrees, and its mesh, on a canvas whose size is set by CSS. */
export class FieldView {
  private readonly renderer: FieldRenderer;
  private readonly surface: Surface;
  private edgeWidth = 0;

  constructor(device: GPUDevice, canvas: HTMLCanvasElement) {
    this.renderer = new FieldRenderer(device);
    this.surface = new Surface(device, canvas, (target, density) =>
      this.renderer.draw(target, this.edgeWidth * density),
    );
  }

  /** Returns what the colours stand for. */
  show(result: Result, { quantity = "solution", edges = true }: FieldOptions = {}): Scale {
    const data = fieldData(result, quantity);
    this.edgeWidth = edges ? EDGE_WIDTH : 0;
    this.renderer.load(data);
    this.surface.invalidate();
    return data.scale;
  }

  clear(): void {
    this.renderer.load(null);
    this.surface.invalidate();
  }

  destroy(): void {
    this.surface.destroy();
    this.renderer.destroy();
  }
}
