// The picture with its switches, legend and read-out.

import type { Mesh, Result } from "equiflux";
import { type FieldOptions, FieldView, type Legend } from "equiflux/view";
import { byId, element, onClick, say } from "../dom.ts";
import type { Point } from "./outline.ts";

export interface Pointing {
  hover(point: Point | null, pixel: number): void;
  pick(point: Point, pixel: number): void;
}

const showNumber = (value: number, digits: number): string => {
  const rounded = Number(value.toPrecision(Math.min(17, Math.max(1, digits))));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e7)
    ? rounded.toExponential()
    : String(rounded);
};

/** To the pixel. */
export function showPlace(point: Point, pixel: number): string {
  return `(${point.map((value) => showNumber(value, Math.ceil(Math.log10(Math.abs(value) / pixel)) + 1)).join(", ")})`;
}

export class Picture {
  readonly view: FieldView;
  /** What the solution stands for. */
  meaning = "Solution";
  private subject: Result | Mesh | null = null;
  private hasDevice = false;
  private isFlat = false;
  private readonly shown = byId<HTMLSelectElement>("shown");

  constructor(pointing: Pointing) {
    this.view = new FieldView(byId("field"), {
      onDraw: (legend: Legend, bar: { length: number; pixels: number } | null): void => this.showLegend(legend, bar),
      onHover: (point: Point | null, pixel: number): void => {
        say("readout", point ? this.readOut(point, pixel) : "");
        pointing.hover(point, pixel);
      },
      onPick: pointing.pick,
    });
    byId("switches").oninput = (): void => this.show(this.subject, this.isFlat);
    onClick("fit", () => this.view.fit());
    onClick("closer", () => this.view.zoom(2));
    onClick("further", () => this.view.zoom(0.5));
    onClick("finest", () => this.view.zoomToFinest());
  }

  get caption(): string {
    const captions: Readonly<Record<string, string>> = {
      solution: this.meaning,
      flux: "Size of the flux, with its direction",
      indicator: "Error indicator of each cell",
      degree: "Degree of each cell",
      mesh: "Mesh and regions",
    };
    return captions[this.result ? this.shown.value : "mesh"];
  }

  /** Whether the colours leave room for those of the conditions. */
  get showsMesh(): boolean {
    return !this.result || this.shown.value === "mesh";
  }

  private get result(): Result | null {
    return this.subject && "steps" in this.subject ? this.subject : null;
  }

  useDevice(device: GPUDevice | null): void {
    this.hasDevice = device !== null;
    this.view.useDevice(device);
    this.show(this.subject, this.isFlat);
  }

  show(subject: Result | Mesh | null, isFlat: boolean): void {
    Object.assign(this, { subject, isFlat });
    const [edges, contours, height] = ["edges", "contours", "height"].map((id) => byId<HTMLInputElement>(id));
    this.shown.disabled = !this.result;
    for (const box of [contours, height]) box.disabled = !this.result || !this.hasDevice;
    this.view.show(subject, {
      shown: this.shown.value as FieldOptions["shown"],
      edges: edges.checked,
      contours: contours.checked,
      height: height.checked && !isFlat,
    });
    say("caption", this.caption);
  }

  private readOut(point: Point, pixel: number): string {
    const { result } = this;
    const cell = result?.cellAt(point) ?? null;
    if (!result || cell === null) return showPlace(point, pixel);
    const values = [
      `u ≈ ${showNumber(result.valueAt(point), 6)}`,
      `|flux| ≈ ${showNumber(Math.hypot(...result.fluxAt(point)), 4)}`,
      `indicator ${showNumber(result.indicators[cell], 2)}`,
      `degree ${result.degrees[cell]}`,
    ];
    return `${showPlace(point, pixel)}: ${values.join(", ")}. Point values carry no bound.`;
  }

  private showLegend({ gradient, labels, contourStep }: Legend, bar: { length: number; pixels: number } | null): void {
    byId("legend").hidden = labels.length === 0;
    byId("conditions").hidden = labels.length > 0 || !this.subject;
    byId("colours").style.background = gradient;
    byId("levels").style.setProperty("--inner-labels", String(labels.length - 2));
    byId("levels").replaceChildren(...labels.map((label) => element("span", {}, label)));
    say("spacing", contourStep === null ? "" : `Contours every ${showNumber(contourStep, 1)}`);
    byId("bar").style.width = `${bar?.pixels ?? 0}px`;
    say("bar", bar ? showNumber(bar.length, 1) : "");
  }
}
