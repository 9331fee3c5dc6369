// What the pointer does on the picture: it selects a boundary or a region, or draws a polygon.

import type { Result } from "equiflux";
import type { Mark } from "equiflux/view";
import { byId, enable, onClick, say } from "../dom.ts";
import { mapOf } from "../draft/edit.ts";
import type { Store } from "../draft/store.ts";
import { type Candidate, conditionsOf } from "../form/boundaries.ts";
import { freshName } from "../form/fields.ts";
import { rowId } from "../form/tags.ts";
import { linesOf, Outline, type Point } from "./outline.ts";
import { Picture, showPlace } from "./picture.ts";
import { sideAt } from "./side.ts";
import { type Part, Sketch, snap } from "./sketch.ts";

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
      if (halfEdge !== null && key === null) this.pickUnnamed(outline, halfEdge);
      else this.events.select(key === null ? null : rowId(halfEdge === null ? "region" : "boundary", key), null);
    }
  }

  private pickUnnamed(outline: Outline, halfEdge: number): void {
    const { where, edges } = sideAt(outline.mesh, halfEdge);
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
    this.picture.view.mark(
      sketch?.marks(pointer, this.pixel, colourOf("selected")) ?? (outline ? this.boundaryMarks(outline) : []),
    );
  }

  private boundaryMarks(outline: Outline): Mark[] {
    const { selected, unnamed, picture } = this;
    const along = (edges: readonly number[], colour: string, width: number): Mark => ({
      lines: linesOf(outline.mesh, edges),
      colour: colourOf(colour),
      width,
    });
    const conditions = picture.showsMesh
      ? ["dirichlet", "neumann", "robin"].map((kind) =>
          along(
            outline.edges.filter((own) => outline.kindOn(own) === kind),
            kind,
            3.5,
          ),
        )
      : [];
    const named = selected === null ? [] : outline.edgesOf(selected);
    const chosen =
      named.length === 0 && unnamed?.row === selected
        ? unnamed.edges.filter((own) => own < outline.mesh.twins.length)
        : named;
    return [...conditions, along(chosen, "card", 8), along(chosen, "selected", 4.5)];
  }
}
