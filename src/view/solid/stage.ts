// A solid in a view: its scene changes with the cut, and not with the camera.

import { dot } from "../../element/vectors.ts";
import { InputError } from "../../errors.ts";
import { type HalfSpace, type Skin, skinOf } from "../../io/picture/skin.ts";
import { placesOf, verticesOf } from "../../mesh/geometry.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { cross } from "../../mesh/solid/faces.ts";
import type { Point } from "../camera.ts";
import { isSameShown, polynomialsOf } from "../layers.ts";
import type { Scene } from "../scene.ts";
import { type Cut, FINEST_CELL, LEAST_ARROW, type Stage, type Subject } from "../stage.ts";
import { ballOf, SolidCamera } from "./camera.ts";
import { drawAxes, drawSolidArrows } from "./overlay.ts";
import { buildSolidScene } from "./scene.ts";
import { type Hit, hitOf, sightings } from "./sight.ts";
import { CoarseFinder, type Tint, tintedSides } from "./tints.ts";

function removedBy(cut: Cut | null, middle: readonly number[]): HalfSpace[] {
  if (!cut) return [];
  const axis = ["x", "y", "z"].indexOf(cut.axis);
  if (axis < 0) throw new InputError(`cut.axis is ${JSON.stringify(cut.axis)}. It must be "x", "y" or "z".`);
  const { position = middle[axis], flipped } = cut;
  if (!Number.isFinite(position)) throw new InputError(`cut.position is ${position}. It must be a finite number.`);
  return [{ axis, position, sign: flipped ? -1 : 1 }];
}

export class SolidStage implements Stage {
  readonly camera = new SolidCamera();
  private subject: Subject | null = null;
  private removed: readonly HalfSpace[] = [];
  private tints: readonly Tint[] = [];
  private tintedMesh: Mesh | null = null;
  /** Each of these is made when it is first needed. */
  private skin: Skin | null = null;
  private plain: Scene | null = null;
  private tinted: Scene | null = null;
  private finder: CoarseFinder | null = null;

  show(subject: Subject | null): void {
    const [old, ball] = [this.subject, subject && ballOf(subject.mesh.points)];
    const removed = subject && ball ? removedBy(subject.cut, ball.centre) : [];
    if (subject?.mesh !== old?.mesh || JSON.stringify(removed) !== JSON.stringify(this.removed)) this.skin = null;
    if (!this.skin || subject?.result !== old?.result || !isSameShown(subject?.shown, old?.shown))
      this.plain = this.tinted = null;
    if (subject?.mesh !== old?.mesh) this.finder = null;
    [this.subject, this.removed] = [subject, removed];
    if (ball) this.camera.follow(ball);
  }

  tint(tints: readonly Tint[], mesh: Mesh | null): void {
    if (mesh !== this.tintedMesh) this.finder = null;
    [this.tints, this.tintedMesh, this.tinted] = [tints, mesh, null];
  }

  scene(): Scene | null {
    if (!this.subject) return null;
    const { mesh, result, shown } = this.subject;
    const skin = this.skinOf(mesh);
    this.plain ??= buildSolidScene(mesh, result, shown, skin);
    if (this.tints.length === 0) return this.plain;
    this.finder ??= new CoarseFinder(mesh, this.tintedMesh?.dimension === 3 ? this.tintedMesh : mesh);
    this.tinted ??= { ...this.plain, sides: tintedSides(skin, this.tints, this.finder) };
    return this.tinted;
  }

  annotate(context: CanvasRenderingContext2D): void {
    const [{ camera, subject }, colour] = [this, this.plain?.colour];
    if (subject?.result && colour?.components === 3) {
      const field = polynomialsOf(subject.result, subject.shown);
      drawSolidArrows(context, camera, subject.mesh, this.skinOf(subject.mesh), field, LEAST_ARROW * colour.scale.high);
    }
    drawAxes(context, camera);
  }

  fit(points?: ArrayLike<number>): void {
    this.camera.fit(points && ballOf(points));
  }

  zoomAt(factor: number, place: Point): void {
    this.camera.zoom(factor, this.hitAt(place)?.point ?? this.camera.unproject(place));
  }

  /** Of the cells whose skin faces the eye. */
  zoomToFinest(): void {
    if (!this.subject) return;
    const [{ mesh }, away] = [this.subject, this.camera.rows[2]];
    const { cells, places } = this.skinOf(mesh);
    let least = Infinity;
    cells.forEach((cell, triangle) => {
      const [a, b, c] = [0, 3, 6].map((at) => [...places.subarray(9 * triangle + at, 9 * triangle + at + 3)]);
      const [one, other] = [b, c].map((to) => to.map((own, axis) => own - a[axis]));
      if (dot(cross(one, other), away) >= 0) return;
      const size = 2 * ballOf(placesOf(mesh, verticesOf(mesh, cell))).radius;
      if (size < least) this.camera.lookAt(a, size / (2 * FINEST_CELL));
      least = Math.min(least, size);
    });
  }

  hitAt(place: Point): Hit | null {
    if (!this.subject) return null;
    const { mesh } = this.subject;
    const skin = this.skinOf(mesh);
    const [seen] = sightings(skin, this.camera.projection(place), 1, 1);
    return seen && hitOf(mesh, skin, seen);
  }

  private skinOf(mesh: Mesh): Skin {
    this.skin ??= skinOf(mesh, this.removed);
    return this.skin;
  }
}
