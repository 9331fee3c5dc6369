// What the pointer does on the picture: it selects a boundary or a region, or draws a polygon.

import type { Result } from "equiflux";
import type { Hit, Mark, Tint } from "equiflux/view";
import { byId, element, enable, onClick, say } from "../dom.ts";
import { mapOf } from "../draft/edit.ts";
import type { Store } from "../draft/store.ts";
import { type Candidate, conditionsOf } from "../form/boundaries.ts";
import { offerOf } from "../form/catalogue.ts";
import { freshName } from "../form/fields.ts";
import { rowId } from "../form/tags.ts";
import { faceAt, planeAt } from "./faces.ts";
import { linesOf, Outline, type Point } from "./outline.ts";
import { Picture } from "./picture.ts";
import { type Side, sideAt } from "./side.ts";
import { type Part, Sketch, snap } from "./sketch.ts";
import { showPlace } from "./views.ts";

export interface BoardEvents {
  select(row: string | null, candidate: Candidate | null): void;
  /** The text of a problem on a new outline. */
  drawn(text: string): void;
}

/** In CSS pixels. */
const REACH = 8;

const colourOf = (name: string): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);

export class Board {
  readonly picture = new Picture({
    hover: (point: Point | null, pixel: number): void => this.hover(point, pixel),
    pick: (point: Point, pixel: number): void => this.pick(point, pixel),
    pickSolid: (hit: Hit | null): void => this.pickSolid(hit),
  });
  private result: Result | null = null;
  private outline: Outline | null = null;
  private selected: string | null = null;
  private unnamed: { readonly row: string; readonly edges: readonly number[] } | null = null;
  private sketch: Sketch | null = null;
  private pixel = 1 / 400;

  constructor(
    private readonly store: Store,
    private readonly events: BoardEvents,
  ) {
    store.addEventListener("open", () => Object.assign(this, { sketch: null, unnamed: null }));
    store.addEventListener("change", () => {
      if (store.values || !store.mesh) this.outline = store.mesh && new Outline(store.mesh, store.values ?? {});
      for (const part of ["hole", "region"]) byId(`draw-${part}`).hidden = !("polygon" in mapOf(store.values?.mesh));
      byId("conditions").replaceChildren(
        ...Object.entries(offerOf(store.values).conditions).map(([kind, { word }]) => {
          const key = element("li", {}, word);
          key.dataset.tint = kind;
          return key;
        }),
      );
      this.show(this.result);
    });
    byId("switches").addEventListener("input", () => this.mark());
    matchMedia("(prefers-color-scheme: dark)").onchange = (): void => this.mark();
    for (const part of ["outline", "hole", "region"] as const) onClick(`draw-${part}`, () => this.draw(part));
    onClick("finish", () => this.finish());
    onClick("cancel", () => this.draw(null));
    onClick("back", () => {
      this.sketch?.corners.pop();
      this.mark();
    });
    byId("field").addEventListener(
      "keydown",
      ({ key }) => key === "Escape" && (this.sketch ? this.draw(null) : events.select(null, null)),
    );
  }

  show(result: Result | null): void {
    const { sketch } = this;
    this.result = result;
    this.picture.show(
      sketch?.part === "outline" ? null : sketch ? this.store.mesh : (result ?? this.store.mesh),
      sketch !== null,
    );
    byId("drawing").hidden = !sketch;
    byId("switches").hidden = sketch !== null;
    if (sketch) say("caption", `A new ${sketch.part}`);
    this.mark();
  }

  highlight(row: string | null): void {
    this.selected = row;
    this.mark();
  }

  private draw(part: Part | null): void {
    this.sketch = part && new Sketch(part);
    this.show(this.result);
    if (part === "outline") this.picture.view.fit([-0.1, -0.1, 1.1, 1.1]);
    byId("field").focus();
  }

  private finish(): void {
    const { sketch, store } = this;
    if (!sketch) return;
    this.draw(null);
    const text = sketch.write(store.draft.text);
    if (sketch.part === "outline") this.events.drawn(text);
    else store.edit({ text });
  }

  private hover(point: Point | null, pixel: number): void {
    this.pixel = pixel;
    if (!this.sketch) return;
    this.mark(point);
    if (point) say("readout", showPlace(snap(point, pixel), pixel));
  }

  private pick(point: Point, pixel: number): void {
    const { outline, sketch } = this;
    this.pixel = pixel;
    if (sketch?.add(point, pixel)) this.finish();
    else if (sketch) this.mark();
    else if (outline) {
      const halfEdge = outline.nearestEdge(point, REACH * pixel);
      const key = halfEdge === null ? outline.regionAt(point) : outline.keyOf(halfEdge);
      if (halfEdge !== null && key === null) this.pickUnnamed(outline, sideAt(outline.mesh, halfEdge));
      else this.events.select(key === null ? null : rowId(halfEdge === null ? "region" : "boundary", key), null);
    }
  }

  /** The hit is in the mesh that is shown, which may be finer than the outline's. */
  private pickSolid(hit: Hit | null): void {
    const { outline, events } = this;
    if (!hit || outline?.mesh.dimension !== 3) {
      events.select(null, null);
      return;
    }
    const face = hit.face === null ? null : faceAt(outline.mesh, outline.edges, hit.point);
    const label = (this.result ?? outline).mesh.regions.labels[hit.cell];
    const key = face === null ? outline.regionOf(label) : outline.keyOf(face);
    if (key !== null) events.select(rowId(face === null ? "region" : "boundary", key), null);
    else this.pickUnnamed(outline, planeAt(outline.mesh, outline.edges, face as number));
  }

  private pickUnnamed(outline: Outline, { where, edges }: Side): void {
    const taken = [
      ...Object.keys(conditionsOf(this.store.values ?? {})),
      ...outline.mesh.boundaries.tags.map(({ name }) => String(name)),
    ];
    const candidate = { key: freshName("side", taken), where };
    this.unnamed = { row: rowId("boundary", candidate.key), edges };
    this.events.select(this.unnamed.row, candidate);
  }

  private mark(pointer: Point | null = null): void {
    const { outline, sketch } = this;
    enable("finish", (sketch?.corners.length ?? 0) >= 3);
    const [flat, solid] = outline?.mesh.dimension === 3 ? [null, outline] : [outline, null];
    this.picture.view.mark(
      sketch?.marks(pointer, this.pixel, colourOf("selected")) ?? (flat ? this.boundaryMarks(flat) : []),
    );
    this.picture.view.tint(solid ? this.tints(solid) : [], solid?.mesh);
  }

  /** The edges with each kind of condition, if the colours leave room for them. */
  private conditionEdges(outline: Outline): [kind: string, edges: number[]][] {
    const kinds = this.picture.showsMesh ? Object.keys(offerOf(this.store.values).conditions) : [];
    return kinds.map((kind) => [kind, outline.edges.filter((own) => outline.kindOn(own) === kind)]);
  }

  private selectedEdges(outline: Outline): number[] {
    const { selected, unnamed } = this;
    const named = selected === null ? [] : outline.edgesOf(selected);
    return named.length === 0 && unnamed?.row === selected
      ? unnamed.edges.filter((own) => own < outline.mesh.twins.length)
      : named;
  }

  private boundaryMarks(outline: Outline): Mark[] {
    const along = (edges: readonly number[], colour: string, width: number): Mark => ({
      lines: linesOf(outline.mesh, edges),
      colour: colourOf(colour),
      width,
    });
    const chosen = this.selectedEdges(outline);
    return [
      ...this.conditionEdges(outline).map(([kind, edges]) => along(edges, kind, 3.5)),
      along(chosen, "card", 8),
      along(chosen, "selected", 4.5),
    ];
  }

  private tints(outline: Outline): Tint[] {
    const veil = (name: string): string => `color-mix(in srgb, ${colourOf(name)} 65%, transparent)`;
    const conditions = this.conditionEdges(outline).map(([kind, faces]) => ({ faces, colour: veil(kind) }));
    if (this.selected === null) return conditions;
    const chosen = { faces: this.selectedEdges(outline), cells: outline.cellsOf(this.selected) };
    return [...conditions, { ...chosen, colour: veil("selected") }];
  }
}
