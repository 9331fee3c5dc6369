// A flat mesh in a view: its scene follows the camera, so that zooming has no end.

import { type Box, boundingBox } from "../mesh/geometry.ts";
import { type Mesh, next } from "../mesh/mesh.ts";
import { Solution } from "../problem/solution.ts";
import { Camera, type Point } from "./camera.ts";
import { finestVertex, surfacePoint } from "./landmarks.ts";
import { isSameShown, polynomialsOf, reliefOf } from "./layers.ts";
import { drawFlatArrows, drawMarks, type Mark } from "./overlay.ts";
import { buildScene, type FlatScene } from "./scene.ts";
import { FINEST_CELL, LEAST_ARROW, type Stage, type Subject } from "./stage.ts";
import { Warp } from "./warp.ts";

/** In CSS pixels. Zooming aims at the finest vertex this near, since no hand can point to 1e-10. */
const ANCHOR_REACH = 12;
/** A scene that takes longer to build, in milliseconds, is built again only when the camera has rested. */
const QUICK_BUILD = 25;

/** In CSS pixels. A pointer this near a deformed body means its edge. */
const BODY_REACH = 6;

const boxRound = (...boxes: Box[]): Box =>
  boundingBox(boxes.flatMap(({ minX, minY, maxX, maxY }) => [minX, minY, maxX, maxY]));

/** The outer edges, in lines that show on any colour. */
function outlineOf({ points, cells, twins }: Mesh): Mark[] {
  const lines: number[] = [];
  twins.forEach((twin, side) => {
    if (twin >= 0) return;
    for (const corner of [side, next(side)]) lines.push(points[2 * cells[corner]], points[2 * cells[corner] + 1]);
  });
  return [
    { lines, colour: "#ffffff90", width: 2.5 },
    { lines, colour: "#606060", width: 1 },
  ];
}

export class FlatStage implements Stage {
  readonly camera = new Camera();
  marks: readonly Mark[] = [];
  /** `box` holds the domain and its deformed shape. */
  private subject: (Subject & { readonly domain: Box; readonly box: Box }) | null = null;
  private warp: Warp | null = null;
  private outline: readonly Mark[] = [];
  private built: { readonly scene: FlatScene; readonly isWhole: boolean; readonly milliseconds: number } | null = null;

  /** `onOutdated` is called when a scene was given that no longer fits the camera. */
  constructor(private readonly onOutdated: () => void) {}

  /** The factor on the displacement, or null. */
  get deformation(): number | null {
    return this.warp?.scale ?? null;
  }

  show(subject: Subject | null): void {
    const old = this.subject;
    const isMoved =
      subject?.mesh !== old?.mesh || subject?.result !== old?.result || subject?.deformation !== old?.deformation;
    if (isMoved || !isSameShown(subject?.shown, old?.shown)) this.built = null;
    if (isMoved) {
      const field = subject?.result && Solution.fieldOf(subject.result);
      this.warp = field?.name === "displacement" && subject?.deformation ? new Warp(field, subject.deformation) : null;
      this.outline = this.warp && subject ? outlineOf(subject.mesh) : [];
    }
    this.subject = null;
    if (!subject) return;
    const domain = boundingBox(subject.mesh.points);
    const box = this.warp ? boxRound(domain, boundingBox(this.warp.points)) : domain;
    this.subject = { ...subject, domain, box };
    if (JSON.stringify(domain) === JSON.stringify(old?.domain)) this.camera.rehome(box);
    else this.camera.follow(box);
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
    const scene = buildScene(subject.mesh, subject.result, subject.shown, camera, this.warp);
    this.built = { scene, isWhole, milliseconds: performance.now() - start };
    return scene;
  }

  annotate(context: CanvasRenderingContext2D): void {
    const [{ camera, subject }, colour] = [this, this.built?.scene.colour];
    if (camera.isTilted) return;
    // A displacement's direction shows in the shape.
    if (subject?.result && colour?.components === 2 && !this.warp) {
      const { result, shown } = subject;
      const { modes } = polynomialsOf(result, shown);
      const vectorAt = (point: Point): readonly number[] | null =>
        result.cellAt(point) === null ? null : Solution.sample(result, modes, point);
      drawFlatArrows(context, camera, vectorAt, shown === "flux" ? 0 : LEAST_ARROW * colour.scale.high);
    }
    drawMarks(context, camera, this.outline);
    drawMarks(context, camera, this.marks);
  }

  fit(points?: ArrayLike<number>): void {
    this.camera.fit(points ? boundingBox(points) : this.subject?.box);
  }

  zoomAt(factor: number, place: Point, aims: boolean): void {
    const { camera, warp } = this;
    const point = aims && !warp ? (this.pointAt(place) ?? camera.centre) : camera.unproject(place);
    const vertex = aims && this.subject ? this.finestNear(place, point) : null;
    camera.zoom(factor, vertex ?? point);
  }

  zoomToFinest(): void {
    const finest = this.subject && finestVertex(this.subject.mesh, [0, 0], Infinity);
    if (finest) this.camera.lookAt(this.drawnAt(finest.point), finest.size / FINEST_CELL);
  }

  /** Of the undeformed plane. It is null where the body would be, had it not moved away. */
  pointAt(place: Point): Point | null {
    const { camera, subject, warp } = this;
    const [solution, point] = [this.built?.scene.solution, camera.unproject(place)];
    if (!subject?.result) return point;
    const { result, shown } = subject;
    if (warp) return warp.origin(point, BODY_REACH * camera.pixel) ?? (result.cellAt(point) === null ? point : null);
    return camera.isTilted && solution ? surfacePoint(result, solution.scale, camera, place, reliefOf(shown)) : point;
  }

  private finestNear(place: Point, point: Point): Point | null {
    const [{ mesh }, origin] = [this.subject as Subject, this.warp ? this.pointAt(place) : point];
    const vertex = origin && finestVertex(mesh, origin, ANCHOR_REACH * this.camera.pixel);
    return vertex && this.drawnAt(vertex.point);
  }

  /** Where a point of the body is in the picture's plane. */
  private drawnAt(point: Point): Point {
    const [{ warp }, result] = [this, this.subject?.result];
    if (!warp || !result) return point;
    const [x, y] = result.valueAt(point) as number[];
    return [point[0] + warp.scale * x, point[1] + warp.scale * y];
  }
}
