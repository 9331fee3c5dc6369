import { type Box, boundingBox } from "../mesh/geometry.ts";
import type { Mesh } from "../mesh/mesh.ts";
import type { Result } from "../problem/result.ts";
import { Camera, type Point } from "./camera.ts";
import { listen } from "./gestures.ts";
import { fitsDevice, GpuPainter } from "./gpu-renderer.ts";
import { finestVertex, surfacePoint } from "./landmarks.ts";
import { type Legend, legendOf } from "./legend.ts";
import { drawArrows, drawMarks, type Mark, scaleBar } from "./overlay.ts";
import { type Painter, sizeCanvas } from "./painter.ts";
import { captionedPng } from "./png.ts";
import { RasterPainter } from "./raster-painter.ts";
import { buildScene, type Scene, type Shown } from "./scene.ts";

export interface FieldOptions {
  /** What the colours show; by default the solution. */
  readonly shown?: Shown;
  /** The mesh's edges, on by default. */
  readonly edges?: boolean;
  /** These two are of the solution, whatever the colours show. They need WebGPU. */
  readonly contours?: boolean;
  readonly height?: boolean;
}

/** `pixel` is the length that one CSS pixel covers. */
export interface FieldEvents {
  /** After each drawing. `bar` is a round length with its size on the screen, or null in the height view. */
  onDraw?(legend: Legend, bar: { readonly length: number; readonly pixels: number } | null): void;
  onHover?(point: Point | null, pixel: number): void;
  /** A click, or Enter for the middle of the picture. */
  onPick?(point: Point, pixel: number): void;
}

/** In CSS pixels. Zooming aims at the finest vertex within ANCHOR_REACH, since no hand can point to 1e-10. */
const [EDGE_WIDTH, ANCHOR_REACH, FINEST_CELL] = [0.8, 12, 30];
/** A scene that takes longer to build, in milliseconds, is built again only when the camera has rested. */
const [QUICK_BUILD, REST] = [25, 150];

/** A result or a bare mesh, to pan, zoom and turn. It fills a container whose size is set by CSS. */
export class FieldView {
  private readonly camera = new Camera();
  private readonly overlay = document.createElement("canvas");
  private readonly ending = new AbortController();
  private readonly observer = new ResizeObserver(() => this.invalidate());
  private device: GPUDevice | null = null;
  private painter: Painter = new RasterPainter();
  private subject: { readonly mesh: Mesh; readonly result: Result | null; readonly box: Box } | null = null;
  private options: FieldOptions = {};
  private marks: readonly Mark[] = [];
  private built: { readonly scene: Scene; readonly isWhole: boolean; readonly milliseconds: number } | null = null;
  private frame: number | null = null;
  private rest: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly container: HTMLElement,
    private readonly events: FieldEvents = {},
  ) {
    Object.assign(container.style, { position: "relative", touchAction: "none" });
    container.append(...[this.painter.canvas, this.overlay].map(stretched));
    this.observer.observe(container);
    const { camera } = this;
    const listener = {
      moved: (): void => this.invalidate(),
      hovered: (place: Point | null): void => events.onHover?.(place && this.pointAt(place), camera.pixel),
      picked: (place: Point): void => {
        const point = this.pointAt(place);
        if (point) events.onPick?.(point, camera.pixel);
      },
      anchor: (place: Point): Point => {
        const point = this.pointAt(place) ?? camera.centre;
        return (this.subject && finestVertex(this.subject.mesh, point, ANCHOR_REACH * camera.pixel)?.point) ?? point;
      },
    };
    listen(container, camera, listener, this.ending.signal);
  }

  /** Draws with WebGPU on this device from now on; or, with null, more simply without. */
  useDevice(device: GPUDevice | null): void {
    this.device = device;
    this.usePainter(device);
    this.invalidate();
  }

  /** The camera stays where it is as long as the domain does. */
  show(subject: Result | Mesh | null, options: FieldOptions = {}): void {
    const result = subject && "steps" in subject ? subject : null;
    const mesh = result?.mesh ?? (subject as Mesh | null);
    if (mesh !== this.subject?.mesh || result !== this.subject.result || options.shown !== this.options.shown)
      this.built = null;
    this.subject = mesh && { mesh, result, box: boundingBox(mesh.points) };
    this.options = options;
    if (this.subject) this.camera.follow(this.subject.box);
    this.invalidate();
  }

  /** Lines over the flat picture, in place of the earlier ones. */
  mark(marks: readonly Mark[]): void {
    this.marks = marks;
    this.invalidate();
  }

  /** Shows the whole mesh, or the box round some points, given as x, y pairs. */
  fit(points?: ArrayLike<number>): void {
    this.camera.fit(points ? boundingBox(points) : this.subject?.box);
    this.invalidate();
  }

  zoom(factor: number): void {
    this.camera.zoom(factor);
    this.invalidate();
  }

  zoomToFinest(): void {
    const finest = this.subject && finestVertex(this.subject.mesh, [0, 0], Infinity);
    if (finest) this.camera.lookAt(finest.point, finest.size / FINEST_CELL);
    this.invalidate();
  }

  /** The picture as it stands, on white, with a caption and the colour scale below. */
  toPng(caption: string): Promise<Blob> {
    const { labels } = this.draw(true, 2);
    this.invalidate();
    return captionedPng([this.painter.canvas, this.overlay], this.camera, caption, labels);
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

  private pointAt(place: Point): Point | null {
    const [result, solution] = [this.subject?.result, this.built?.scene.solution];
    return this.camera.isTilted && result && solution
      ? surfacePoint(result, solution.scale, this.camera, place)
      : this.camera.unproject(place);
  }

  /** Draws before the next frame, once however often it is asked. */
  private invalidate(): void {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.container.clientWidth > 0 && this.container.clientHeight > 0) this.draw(false, devicePixelRatio);
    });
  }

  private sceneNow(isFinal: boolean): Scene | null {
    const { subject, camera, built } = this;
    clearTimeout(this.rest);
    if (!subject) return null;
    const isWhole = camera.holds(subject.box);
    if (built) {
      const { window } = built.scene;
      const isSame =
        window.centre === camera.centre &&
        window.pixel === camera.pixel &&
        window.width === camera.width &&
        window.height === camera.height;
      if (isSame || (isWhole && built.isWhole)) return built.scene;
      if (!isFinal && built.milliseconds > QUICK_BUILD) {
        this.rest = setTimeout(() => this.draw(true, devicePixelRatio), REST);
        return built.scene;
      }
    }
    const start = performance.now();
    const scene = buildScene(subject.mesh, subject.result, this.options.shown ?? "solution", camera);
    this.built = { scene, isWhole, milliseconds: performance.now() - start };
    return scene;
  }

  private draw(isFinal: boolean, density: number): Legend {
    const { camera, subject } = this;
    const { shown, edges = true, contours = false, height = false } = this.options;
    camera.resize(this.container.clientWidth, this.container.clientHeight);
    const scene = this.sceneNow(isFinal);
    const device = this.device && (!scene || fitsDevice(scene, this.device)) ? this.device : null;
    if (Boolean(device) !== this.painter instanceof GpuPainter) this.usePainter(device);
    const solution = device && scene?.solution;
    camera.isTilted = height && Boolean(solution);
    const hasEdges = edges || scene?.colour.scale.kind === "regions";
    this.painter.paint(scene, camera, { edgeWidth: hasEdges ? EDGE_WIDTH : 0, hasContours: contours }, density);

    sizeCanvas(this.overlay, camera, density);
    const context = this.overlay.getContext("2d") as CanvasRenderingContext2D;
    context.reset();
    context.scale(density, density);
    if (!camera.isTilted) {
      if (shown === "flux" && subject?.result) drawArrows(context, camera, subject.result);
      drawMarks(context, camera, this.marks);
    }
    const legend = legendOf(
      scene?.colour.scale ?? { kind: "regions", low: 0, high: 0 },
      contours && solution ? solution.scale : null,
    );
    this.events.onDraw?.(legend, camera.isTilted ? null : scaleBar(camera));
    return legend;
  }
}

function stretched(canvas: HTMLCanvasElement): HTMLCanvasElement {
  Object.assign(canvas.style, { position: "absolute", inset: "0", width: "100%", height: "100%" });
  return canvas;
}
