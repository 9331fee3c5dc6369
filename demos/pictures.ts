// The two figures of the page, with their legends and switches.

import type { Result } from "../src/index.ts";
import { ConvergencePlot, colourScaleGradient, FieldView, type Quantity, type Scale } from "../src/view/index.ts";
import { byId, textElement } from "./dom.ts";
import type { Example } from "./examples.ts";

/** The values at the ends of the scale and at its thirds; or every degree. */
function legendLabels({ low, high, logarithmic }: Scale, quantity: Quantity): string[] {
  if (quantity === "degree") return Array.from({ length: high - low + 1 }, (_, k) => String(low + k));
  const levels = [0, 1 / 3, 2 / 3, 1];
  if (logarithmic) return levels.map((level) => (low ** (1 - level) * high ** level).toExponential(1));
  const decimals = Math.min(12, Math.max(0, 2 - Math.floor(Math.log10(high - low))));
  // By way of a number, so that a rounding error below zero is not shown as -0.
  return levels.map((level) => Number((low + level * (high - low)).toFixed(decimals)).toFixed(decimals));
}

export class Pictures {
  private readonly field: FieldView;
  private readonly plot: ConvergencePlot;
  private shown: { readonly example: Example; readonly result: Result } | null = null;

  constructor(device: GPUDevice) {
    this.field = new FieldView(device, byId<HTMLCanvasElement>("field"));
    this.plot = new ConvergencePlot(device, byId("plot"));
    byId("colours").style.backgroundImage = colourScaleGradient();
    byId("switches").addEventListener("change", () => this.showField());
    byId("pictures").hidden = false;
  }

  show(example: Example, result: Result, tolerance: number): void {
    this.shown = { example, result };
    this.showField();
    this.plot.show(result, tolerance);
    const isGuaranteed = result.steps.every((step) => step.upperBound !== null);
    byId("bound-key").textContent = isGuaranteed ? "Upper bound" : "Estimate";
    byId("error-key").hidden = result.error === null;
  }

  clear(): void {
    this.shown = null;
    this.field.clear();
    this.plot.clear();
    byId("levels").replaceChildren();
  }

  destroy(): void {
    byId("pictures").hidden = true;
    this.shown = null;
    this.field.destroy();
    this.plot.destroy();
  }

  private showField(): void {
    if (!this.shown) return;
    const quantity = byId<HTMLSelectElement>("shown").value as Quantity;
    const scale = this.field.show(this.shown.result, { quantity, edges: byId<HTMLInputElement>("edges").checked });
    const titles = {
      solution: this.shown.example.quantity,
      indicator: "Error indicator of each cell",
      degree: "Degree of each cell",
    };
    byId("quantity").textContent = titles[quantity];
    const labels = legendLabels(scale, quantity);
    byId("levels").style.setProperty("--inner-labels", String(labels.length - 2));
    byId("levels").replaceChildren(...labels.map((text) => textElement("span", text)));
  }
}
