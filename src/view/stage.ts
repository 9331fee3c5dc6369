// What a view needs of the part that knows flat meshes, or solid ones.

import type { Mesh } from "../mesh/mesh.ts";
import type { Result } from "../problem/result.ts";
import type { Camera, Point } from "./camera.ts";
import type { Shown } from "./layers.ts";
import type { Scene } from "./scene.ts";
import type { SolidCamera } from "./solid/camera.ts";

/** It takes away the part of a solid where a coordinate is above a position, or with `flipped` below it. */
export interface Cut {
  readonly axis: "x" | "y" | "z";
  /** By default the middle. */
  readonly position?: number;
  readonly flipped?: boolean;
}

export interface Subject {
  readonly mesh: Mesh;
  readonly result: Result<unknown> | null;
  readonly shown: Shown;
  readonly cut: Cut | null;
  /** The factor on a displacement; without it the shape is undeformed. */
  readonly deformation?: number | "auto";
}

/** Places are in CSS pixels from the top left. */
export interface Stage {
  readonly camera: Camera | SolidCamera;
  show(subject: Subject | null): void;
  /** Unless it `isFinal`, it may be one that was built for an earlier camera. */
  scene(isFinal: boolean): Scene | null;
  /** Draws what lies over the field. */
  annotate(context: CanvasRenderingContext2D): void;
  fit(points?: ArrayLike<number>): void;
  /** With `aims`, towards a landmark near the place. */
  zoomAt(factor: number, place: Point, aims: boolean): void;
  zoomToFinest(): void;
}

/** The size in CSS pixels at which the finest cell is shown. */
export const FINEST_CELL = 30;
/** A vector shorter than this part of its scale gets no arrow, since its direction may be that of its error. */
export const LEAST_ARROW = 0.004;
