// The picture with its switches, legend and read-out.

import type { Mesh, Result } from "equiflux";
import { FieldView, type Hit, type Legend } from "equiflux/view";
import { byId, element, onClick, say } from "../dom.ts";
import type { Look } from "../draft/link.ts";
import type { Example } from "../examples.ts";
import { Cutter } from "./cutter.ts";
import type { Point } from "./outline.ts";
import { isCommon, MESH_VIEW, showFields, showNumber, showPlace, type View, viewsOf } from "./views.ts";

export interface Pointing {
  hover(point: Point | null, pixel: number): void;
  pick(point: Point, pixel: number): void;
  pickSolid(hit: Hit | null): void;
}

export class Picture {
  readonly view: FieldView;
  private example: Example | null = null;
  private readonly cutter = new Cutter();
  private subject: Result | Mesh | null = null;
  private hasDevice = false;
  private isFlat = false;
  private readonly shown = byId<HTMLSelectElement>("shown");
  private readonly isDeformed = byId<HTMLInputElement>("deformed");
  private readonly factor = byId<HTMLInputElement>("factor");
  /** The key of the view that was last asked for, which a result may lack. */
  private wanted = "";
  private chosen: View = MESH_VIEW;

  constructor(pointing: Pointing) {
    this.view = new FieldView(byId("field"), {
      onDraw: (legend: Legend, bar: { length: number; pixels: number } | null): void => this.showLegend(legend, bar),
      onHover: (point: Point | null, pixel: number): void => {
        this.report(point, pixel);
        pointing.hover(point, pixel);
      },
      onPick: pointing.pick,
      onHoverSolid: (hit: Hit | null, pixel: number): void => this.report(hit?.point ?? null, pixel),
      onPickSolid: pointing.pickSolid,
    });
    this.shown.oninput = (): void => {
      this.wanted = this.shown.value;
    };
    byId("switches").oninput = (): void => this.show(this.subject, this.isFlat);
    onClick("fit", () => this.view.fit());
    onClick("closer", () => this.view.zoom(2));
    onClick("further", () => this.view.zoom(0.5));
    onClick("finest", () => this.view.zoomToFinest());
  }

  get caption(): string {
    return this.chosen.caption;
  }

  /** Whether the colours leave room for those of the conditions. */
  get showsMesh(): boolean {
    return this.chosen === MESH_VIEW;
  }

  get look(): Look {
    return { shown: this.wanted, deformation: this.deformation };
  }

  /** 0 for none. */
  private get deformation(): number | "auto" {
    const given = this.factor.valueAsNumber;
    return !this.isDeformed.checked ? 0 : Number.isFinite(given) ? given : "auto";
  }

  private get result(): Result | null {
    return this.subject && "steps" in this.subject ? this.subject : null;
  }

  /** For a new problem. A view that the last example chose, or of one equation's field, does not outlast it. */
  begin(example: Example | null, look: Look = {}): void {
    const { shown = example?.shown, deformation = "auto" } = look;
    if (shown !== undefined || this.wanted === this.example?.shown || !isCommon(this.wanted)) this.wanted = shown ?? "";
    this.isDeformed.checked = deformation !== 0;
    this.factor.value = deformation && deformation !== "auto" ? String(deformation) : "";
    this.example = example;
    this.cutter.reset(example?.cut);
    byId("deforming").hidden = true;
    byId("readout").style.minHeight = "";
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
    if (this.result) this.offerViews(this.result);
    else this.chosen = MESH_VIEW;
    const hasHeight = height.checked && !height.disabled && !isFlat;
    // Between runs the switches stay, so that the picture does not jump.
    if (this.result) byId("deforming").hidden = this.result.fields[0].name !== "displacement";
    this.isDeformed.disabled = hasHeight || this.showsMesh;
    this.factor.disabled = this.isDeformed.disabled || !this.isDeformed.checked;
    this.view.show(subject, {
      shown: this.chosen.shown,
      edges: edges.checked,
      contours: contours.checked,
      height: hasHeight,
      deformation: this.showsMesh ? 0 : this.deformation,
      cut: this.cutter.cutFor(mesh, this.result !== null),
    });
    say("caption", this.caption);
  }

  /** The menu is left alone while it stays the same, since it may be open. */
  private offerViews(result: Result): void {
    const views = viewsOf(result, this.example?.quantity ?? "Solution");
    if (views.map(({ title }) => title).join() !== [...this.shown.options].map(({ text }) => text).join())
      this.shown.replaceChildren(...views.map(({ key, title }) => element("option", { value: key }, title)));
    this.chosen = views.find(({ key }) => key === this.wanted) ?? views[0];
    if (this.shown.value !== this.chosen.key) this.shown.value = this.chosen.key;
  }

  /** The read-out never shrinks, or the buttons below would move as the pointer leaves for them. */
  private report(point: readonly number[] | null, pixel: number): void {
    say("readout", point ? this.readOut(point, pixel) : "");
    byId("readout").style.minHeight = `${byId("readout").offsetHeight}px`;
  }

  private readOut(point: readonly number[], pixel: number): string {
    const { result } = this;
    const cell = result?.cellAt(point) ?? null;
    if (!result || cell === null) return showPlace(point, pixel);
    const values = [
      ...showFields(result, point),
      `indicator ${showNumber(result.indicators[cell], 2)}`,
      `degree ${result.degrees[cell]}`,
    ];
    return `${showPlace(point, pixel)}: ${values.join(", ")}. Point values carry no bound.`;
  }

  private showLegend(
    { gradient, labels, contourStep, deformation }: Legend,
    bar: { length: number; pixels: number } | null,
  ): void {
    byId("legend").hidden = labels.length === 0;
    byId("conditions").hidden = labels.length > 0 || !this.subject;
    byId("colours").style.background = gradient;
    byId("levels").style.setProperty("--inner-labels", String(labels.length - 2));
    byId("levels").replaceChildren(...labels.map((label) => element("span", {}, label)));
    const remarks = [
      deformation !== null && `Displacements × ${showNumber(deformation, 6)}, with the undeformed outline`,
      contourStep !== null && `Contours every ${showNumber(contourStep, 1)}`,
    ];
    say("spacing", remarks.filter(Boolean).join(". "));
    this.factor.placeholder = deformation === null ? "" : showNumber(deformation, 6);
    byId("bar").style.width = `${bar?.pixels ?? 0}px`;
    say("bar", bar ? showNumber(bar.length, 1) : "");
  }
}
