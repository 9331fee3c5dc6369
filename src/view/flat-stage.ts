// A flat mesh in a view: its scene follows the camera, so that zooming has no end.

import { type Box, boundingBox } from "../mesh/geometry.ts";
import { Camera, type Point } from "./camera.ts";
import { finestVertex, surfacePoint } from "./landmarks.ts";
import { drawFlatArrows, drawMarks, type Mark } from "./overlay.ts";
import { buildScene, type FlatScene } from "./scene.ts";
import { FINEST_CELL, LEAST_ARROW, type Stage, type Subject } from "./stage.ts";

/** In CSS pixels. Zooming aims at the finest vertex this near, since no hand can point to 1e-10. */
const ANCHOR_REACH = 12;
/** A scene that takes longer to build, in milliseconds, is built again only when the camera has rested. */
const QUICK_BUILD = 25;

export class FlatStage implements Stage {
  readonly camera = new Camera();
  marks: readonly Mark[] = [];
  private subject: (Subject & { readonly box: Box }) | null = null;
  private built: { readonly scene: FlatScene; readonly isWhole: boolean; readonly milliseconds: number } | null = null;

  /** `onOutdated` is called when a scene was given that no longer fits the camera. */
  constructor(private readonly onOutdated: () => void) {}

  show(subject: Subject | null): void {
    const old = this.subject;
    if (subject?.mesh !== old?.mesh || subject?.result !== old?.result || subject?.shown !== old?.shown)
      this.built = null;
    this.subject = subject && { ...subject, box: boundingBox(subject.mesh.points) };
    if (this.subject) this.camera.follow(this.subject.box);
  }

  scene(isFinal: boolean): FlatScene | null {
    const { subject, camera, built } = this;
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
        this.onOutdated();
        return built.scene;
      }
    }
    const start = performance.now();
    const scene = buildScene(subject.mesh, subject.result, subject.shown, camera);
    this.built = { scene, isWhole, milliseconds: performance.now() - start };
    return scene;
  }

  annotate(context: CanvasRenderingContext2D): void {
    const [{ camera, subject }, colour] = [this, this.built?.scene.colour];
    if (camera.isTilted) return;
    if (subject?.result && colour?.components === 2) {
      const { result, shown } = subject;
      const vectorAt = (point: Point): readonly number[] | null =>
        result.cellAt(point) === null
          ? null
          : shown === "flux"
            ? result.fluxAt(point)
            : (result.valueAt(point) as number[]);
      drawFlatArrows(context, camera, vectorAt, shown === "flux" ? 0 : LEAST_ARROW * colour.scale.high);
    }
    drawMarks(context, camera, this.marks);
  }

  fit(points?: ArrayLike<number>): void {
    this.camera.fit(points ? boundingBox(points) : this.subject?.box);
  }

  zoomAt(factor: number, place: Point, aims: boolean): void {
    const { camera, subject } = this;
    const point = aims ? (this.pointAt(place) ?? camera.centre) : camera.unproject(place);
    const vertex = aims && subject ? finestVertex(subject.mesh, point, ANCHOR_REACH * camera.pixel) : null;
    camera.zoom(factor, vertex?.point ?? point);
  }

  zoomToFinest(): void {
    const finest = this.subject && finestVertex(this.subject.mesh, [0, 0], Infinity);
    if (finest) this.camera.lookAt(finest.point, finest.size / FINEST_CELL);
  }

  pointAt(place: Point): Point | null {
    const [result, solution] = [this.subject?.result, this.built?.scene.solution];
    return this.camera.isTilted && result && solution
      ? surfacePoint(result, solution.scale, this.camera, place)
      : this.camera.unproject(place);
  }
}
