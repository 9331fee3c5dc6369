import { InputError } from "../errors.ts";
import { findField } from "../io/fields.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Result } from "../problem/result.ts";
import type { Point } from "./camera.ts";
import { FlatStage } from "./flat-stage.ts";
import { listen } from "./gestures.ts";
import { GpuPainter } from "./gpu-painter.ts";
import { fitsDevice } from "./gpu-renderer.ts";
import type { Shown } from "./layers.ts";
import { type Legend, legendOf } from "./legend.ts";
import { type Mark, scaleBar } from "./overlay.ts";
import { type Painter, sizeCanvas } from "./painter.ts";
import { captionedPng } from "./png.ts";
import { RasterPainter } from "./raster-painter.ts";
import type { Hit } from "./solid/sight.ts";
import { SolidStage } from "./solid/stage.ts";
import type { Tint } from "./solid/tints.ts";
import type { Cut, Stage } from "./stage.ts";

export interface FieldOptions {
  /** What the colours show; by default the solution. Any field is chosen as in `{ field: "stress", component: "xx" }`. */
  readonly shown?: Shown;
  /** The mesh's edges, on by default. */
  readonly edges?: boolean;
  /** These two are of a field that is chosen by name, or else of the solution. They need WebGPU, and height a flat mesh. */
  readonly contours?: boolean;
  readonly height?: boolean;
  /** Opens a solid at a plane. Without it, the surface is shown. */
  readonly cut?: Cut | null;
  /** Moves an elastic body by this multiple of its displacement, except in the height view. "auto" is a round one that shows. */
  readonly deformation?: number | "auto";
}

/** `pixel` is the length that one CSS pixel covers. */
export interface FieldEvents {
  /** After each drawing. `bar` is a round length with its size on the screen, or null in the height view. */
  onDraw?(legend: Legend, bar: { readonly length: number; readonly pixels: number } | null): void;
  /** On a deformed body, `point` is where the material under the pointer came from. */
  onHover?(point: Point | null, pixel: number): void;
  /** A click, or Enter for the middle of the picture. */
  onPick?(point: Point, pixel: number): void;
  /** On a solid these are called instead, with null beside it. */
  onHoverSolid?(hit: Hit | null, pixel: number): void;
  onPickSolid?(hit: Hit | null, pixel: number): void;
}

/** In CSS pixels. */
const EDGE_WIDTH = 0.8;
/** After so many milliseconds the camera has rested. */
const REST = 150;

/** A result or a bare mesh, to pan, zoom and turn. It fills a container whose size is set by CSS. */
export class FieldView {
  private readonly flat = new FlatStage(() => {
    this.rest = setTimeout(() => this.draw(true, devicePixelRatio), REST);
  });
  private readonly solid = new SolidStage();
  private stage: Stage = this.flat;
  private readonly overlay = document.createElement("canvas");
  private readonly ending = new AbortController();
  private readonly observer = new ResizeObserver(() => this.invalidate());
  private device: GPUDevice | null = null;
  private painter: Painter = new RasterPainter();
  private options: FieldOptions = {};
  private frame: number | null = null;
  private rest: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly container: HTMLElement,
    private readonly events: FieldEvents = {},
  ) {
    Object.assign(container.style, { position: "relative", touchAction: "none" });
    container.append(...[this.painter.canvas, this.overlay].map(stretched));
    this.observer.observe(container);
    const { flat, solid } = this;
    const listener = {
      stage: (): Stage => this.stage,
      moved: (): void => this.invalidate(),
      hovered: (place: Point | null): void =>
        this.stage === solid
          ? events.onHoverSolid?.(place && solid.hitAt(place), solid.camera.pixel)
          : events.onHover?.(place && flat.pointAt(place), flat.camera.pixel),
      picked: (place: Point): void => {
        const point = this.stage === flat && flat.pointAt(place);
        if (point) events.onPick?.(point, flat.camera.pixel);
        if (this.stage === solid) events.onPickSolid?.(solid.hitAt(place), solid.camera.pixel);
      },
    };
    listen(container, listener, this.ending.signal);
  }

  /** Draws with WebGPU on this device from now on; or, with null, more simply without. */
  useDevice(device: GPUDevice | null): void {
    this.device = device;
    this.usePainter(device);
    this.invalidate();
  }

  /** The camera stays where it is as long as the domain does. */
  show(subject: Result<unknown> | Mesh | null, options: FieldOptions = {}): void {
    const result = subject && "steps" in subject ? subject : null;
    const mesh = result?.mesh ?? (subject as Mesh | null);
    const [stage, idle] = mesh?.dimension === 3 ? [this.solid, this.flat] : [this.flat, this.solid];
    const { shown = "solution", cut = null, deformation = 0, height } = options;
    if (result && typeof shown === "object") findField(result.fields, shown, "shown.");
    if (deformation !== "auto" && !Number.isFinite(deformation))
      throw new InputError(`deformation is ${deformation}. It must be a finite number, or "auto".`);
    stage.show(mesh && { mesh, result, shown, cut, deformation: height ? 0 : deformation });
    idle.show(null);
    [this.stage, this.options] = [stage, options];
    this.invalidate();
  }

  /** Lines over the flat picture, in place of the earlier ones. */
  mark(marks: readonly Mark[]): void {
    this.flat.marks = marks;
    this.invalidate();
  }

  /** Colours on a solid, in place of the earlier ones. They name parts of the mesh shown, or of one that it refines. */
  tint(tints: readonly Tint[], mesh: Mesh | null = null): void {
    this.solid.tint(tints, mesh);
    this.invalidate();
  }

  /** Shows the whole mesh, or the box round some points, given as x, y pairs, or on a solid with z. */
  fit(points?: ArrayLike<number>): void {
    this.stage.fit(points);
    this.invalidate();
  }

  zoom(factor: number): void {
    this.stage.camera.zoom(factor);
    this.invalidate();
  }

  zoomToFinest(): void {
    this.stage.zoomToFinest();
    this.invalidate();
  }

  /** The picture as it stands, on white, with a caption and the colour scale below. */
  toPng(caption: string): Promise<Blob> {
    const { labels, deformation } = this.draw(true, 2);
    const words = deformation === null ? caption : `${caption}. Displacements × ${deformation}`;
    this.invalidate();
    return captionedPng([this.painter.canvas, this.overlay], this.stage.camera, words, labels);
  }

  destroy(): void {
    if (this.frame !== null) cancelAnimationFrame(this.frame);
    clearTimeout(this.rest);
    this.observer.disconnect();
    this.ending.abort();
    this.painter.destroy();
    this.container.replaceChildren();
  }

  private usePainter(device: GPUDevice | null): void {
    const old = this.painter;
    this.painter = device ? new GpuPainter(device) : new RasterPainter();
    old.canvas.replaceWith(stretched(this.painter.canvas));
    old.destroy();
  }

  /** Draws before the next frame, once however often it is asked. */
  private invalidate(): void {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.container.clientWidth > 0 && this.container.clientHeight > 0) this.draw(false, devicePixelRatio);
    });
  }

  private draw(isFinal: boolean, density: number): Legend {
    const { stage, flat } = this;
    const { camera } = stage;
    const { edges = true, contours = false, height = false } = this.options;
    clearTimeout(this.rest);
    camera.resize(this.container.clientWidth, this.container.clientHeight);
    const scene = stage.scene(isFinal);
    const device = this.device && (!scene || fitsDevice(scene, this.device)) ? this.device : null;
    if (Boolean(device) !== this.painter instanceof GpuPainter) this.usePainter(device);
    const solution = device && scene?.solution;
    flat.camera.isTilted = stage === flat && height && Boolean(solution);
    const hasEdges = edges || scene?.colour.scale.kind === "regions";
    this.painter.paint(scene, camera, { edgeWidth: hasEdges ? EDGE_WIDTH : 0, hasContours: contours }, density);

    sizeCanvas(this.overlay, camera, density);
    const context = this.overlay.getContext("2d") as CanvasRenderingContext2D;
    context.reset();
    context.scale(density, density);
    stage.annotate(context);
    const legend = legendOf(
      scene?.colour.scale ?? { kind: "regions", low: 0, high: 0 },
      contours && solution ? solution.scale : null,
      flat.deformation,
    );
    this.events.onDraw?.(legend, flat.camera.isTilted ? null : scaleBar(camera));
    return legend;
  }
}

function stretched(canvas: HTMLCanvasElement): HTMLCanvasElement {
  Object.assign(canvas.style, { position: "absolute", inset: "0", width: "100%", height: "100%" });
  return canvas;
}
