import type { Result } from "../problem/result.ts";
import { LineRenderer } from "./line-renderer.ts";
import { type Label, layOutPlot, type Role } from "./plot-layout.ts";
import { Surface } from "./surface.ts";

const DEFAULT_COLOURS: Readonly<Record<Role, string>> = {
  grid: "#cccccc",
  tolerance: "#777777",
  lower: "#15806b",
  error: "#c2570c",
  bound: "#1d64c4",
};

function colourOf(style: CSSStyleDeclaration, role: Role): number[] {
  const given = style.getPropertyValue(`--plot-${role}`).trim();
  const hex = /^#[\da-f]{6}$/i.test(given) ? given : DEFAULT_COLOURS[role];
  return [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16) / 255);
}

function labelElement({ text, at: [x, y], side }: Label): HTMLElement {
  const element = document.createElement("span");
  element.textContent = text;
  const translate = side === "left" ? "-100% -50%" : "-50% 0";
  Object.assign(element.style, { position: "absolute", left: `${x}px`, top: `${y}px`, translate, whiteSpace: "pre" });
  return element;
}

/**
 * The upper bound (the estimate where there is none), the true error, the lower bound and the tolerance against the
 * unknowns, on logarithmic axes. It fills a container whose size is set by CSS, and takes its colours, as #rrggbb,
 * from the properties --plot-bound, --plot-error, --plot-lower, --plot-tolerance and --plot-grid.
 */
export class ConvergencePlot {
  private readonly frame = document.createElement("div");
  private readonly labels = document.createElement("div");
  private readonly renderer: LineRenderer;
  private readonly surface: Surface;
  private steps: Result["steps"] = [];
  private target = 0;

  constructor(device: GPUDevice, container: HTMLElement) {
    const canvas = document.createElement("canvas");
    Object.assign(this.frame.style, { position: "relative", height: "100%" });
    Object.assign(canvas.style, { position: "absolute", width: "100%", height: "100%" });
    this.frame.append(canvas, this.labels);
    container.append(this.frame);
    this.renderer = new LineRenderer(device);
    this.surface = new Surface(device, canvas, (texture, density) => this.paint(texture, density));
  }

  /** The tolerance is the problem's, relative to the solution's norm. */
  show(result: Result, tolerance: number): void {
    this.steps = result.steps;
    this.target = tolerance * result.norm;
    this.surface.invalidate();
  }

  clear(): void {
    this.steps = [];
    this.surface.invalidate();
  }

  destroy(): void {
    this.surface.destroy();
    this.frame.remove();
  }

  private paint(texture: GPUTexture, density: number): void {
    const { lines, labels } = layOutPlot(this.steps, this.target, this.frame.clientWidth, this.frame.clientHeight);
    const style = getComputedStyle(this.frame);
    const coloured = lines.map((line) => ({ ...line, colour: colourOf(style, line.role) }));
    this.renderer.draw(texture, density, coloured);
    this.labels.replaceChildren(...labels.map(labelElement));
  }
}
