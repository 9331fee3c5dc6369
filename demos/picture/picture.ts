// The picture with its switches, legend and read-out.

import type { Mesh, Result } from "equiflux";
import { type FieldOptions, FieldView, type Hit, type Legend } from "equiflux/view";
import { byId, element, onClick, say } from "../dom.ts";
import type { Example } from "../examples.ts";
import { Cutter } from "./cutter.ts";
import type { Point } from "./outline.ts";

export interface Pointing {
  hover(point: Point | null, pixel: number): void;
  pick(point: Point, pixel: number): void;
  pickSolid(hit: Hit | null): void;
}

const showNumber = (value: number, digits: number): string => {
  const rounded = Number(value.toPrecision(Math.min(17, Math.max(1, digits))));
  return rounded !== 0 && (Math.abs(rounded) < 1e-3 || Math.abs(rounded) >= 1e7)
    ? rounded.toExponential()
    : String(rounded);
};

/** To the pixel. */
export function showPlace(point: readonly number[], pixel: number): string {
  const show = (value: number): string =>
    Math.abs(value) < pixel / 100 ? "0" : showNumber(value, Math.ceil(Math.log10(Math.abs(value) / pixel)) + 1);
  return `(${point.map(show).join(", ")})`;
}

/** A vector to some digits of its length. */
function showVector(vector: readonly number[], digits: number): string {
  if (vector.length === 1) return showNumber(vector[0], digits);
  const length = Math.hypot(...vector);
  return `${showPlace(vector, length * 10 ** (2 - digits) || 1)} of length ${showNumber(length, digits)}`;
}

export class Picture {
  readonly view: FieldView;
  /** Whether the result is one of Maxwell's equations. */
  isVector = false;
  private example: Example | null = null;
  private readonly cutter = new Cutter();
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
      onHoverSolid: (hit: Hit | null, pixel: number): void => say("readout", hit ? this.readOut(hit.point, pixel) : ""),
      onPickSolid: pointing.pickSolid,
    });
    byId("switches").oninput = (): void => this.show(this.subject, this.isFlat);
    onClick("fit", () => this.view.fit());
    onClick("closer", () => this.view.zoom(2));
    onClick("further", () => this.view.zoom(0.5));
    onClick("finest", () => this.view.zoomToFinest());
  }

  get caption(): string {
    const meaning = this.example?.quantity ?? "Solution";
    const isDirected = !this.isVector || this.result?.mesh.dimension === 3;
    const captions: Readonly<Record<string, string>> = {
      solution: this.isVector ? `${meaning}: its size and direction` : meaning,
      flux: `Size of the ${this.isVector ? "curl" : "flux"}${isDirected ? ", with its direction" : ""}`,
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

  /** For a new problem. A view that the last example chose does not outlast it. */
  begin(example: Example | null): void {
    if (example?.shown || this.shown.value === this.example?.shown) this.shown.value = example?.shown ?? "solution";
    this.example = example;
    this.cutter.reset(example?.cut);
    say("readout", "");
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
    const mesh = this.result?.mesh ?? (subject as Mesh | null);
    byId("height-switch").hidden = mesh?.dimension === 3;
    say("flux-option", this.isVector ? "Curl" : "Flux");
    this.view.show(subject, {
      shown: this.shown.value as FieldOptions["shown"],
      edges: edges.checked,
      contours: contours.checked,
      height: height.checked && !isFlat,
      cut: this.cutter.cutFor(mesh, this.result !== null),
    });
    say("caption", this.caption);
  }

  private readOut(point: readonly number[], pixel: number): string {
    const { result } = this;
    const cell = result?.cellAt(point) ?? null;
    if (!result || cell === null) return showPlace(point, pixel);
    const [value, flux] = [[result.valueAt(point)].flat(), result.fluxAt(point)];
    const values = [
      `u ≈ ${showVector(value, this.isVector ? 4 : 6)}`,
      this.isVector ? `curl u ≈ ${showVector(flux, 4)}` : `|flux| ≈ ${showNumber(Math.hypot(...flux), 4)}`,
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
