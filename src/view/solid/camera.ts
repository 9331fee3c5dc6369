// Where the picture of a solid looks from. It turns about the point in its middle.

import { type Axes, axesFrom, FIRST_AZIMUTH, FIRST_ELEVATION, type Projection } from "../../io/picture/oblique.ts";
import { boxCentre, boxOf } from "../../mesh/geometry.ts";
import type { Point } from "../camera.ts";

export interface Ball {
  readonly centre: readonly number[];
  readonly radius: number;
}

/** A fitted ball leaves this many pixels free on each side. */
const MARGIN = 4;
/** Beyond this magnification, 32-bit coordinates would be off by a pixel. */
const MOST_ZOOM = 1e4;

/** Round the middle of the points' box. */
export function ballOf(points: ArrayLike<number>): Ball {
  const centre = boxCentre(boxOf(points, 3));
  let squared = 0;
  for (let at = 0; at < points.length; at += 3) {
    const own = (points[at] - centre[0]) ** 2 + (points[at + 1] - centre[1]) ** 2 + (points[at + 2] - centre[2]) ** 2;
    squared = Math.max(squared, own);
  }
  return { centre, radius: Math.sqrt(squared) };
}

export class SolidCamera {
  /** The point in the middle, and the length that one CSS pixel covers. */
  centre: readonly number[] = [0, 0, 0];
  pixel = 1 / 400;
  width = 1;
  height = 1;
  readonly isTilted = true;
  azimuth = FIRST_AZIMUTH;
  elevation = FIRST_ELEVATION;
  private domain: Ball = { centre: this.centre, radius: 1 };
  /** What it goes on showing at any size, until it is moved. */
  private fitted: Ball | null = this.domain;

  get rows(): Axes {
    return axesFrom(this.azimuth, this.elevation);
  }

  /** A ball, so that it fits at any turn. */
  fit(ball: Ball = this.domain): void {
    this.lookAt(ball.centre, this.pixelFor(ball));
    this.fitted = ball;
  }

  /** Starts afresh on a domain other than the last one. */
  follow(domain: Ball): void {
    const { centre, radius } = this.domain;
    const change = Math.hypot(domain.radius - radius, ...centre.map((own, axis) => own - domain.centre[axis]));
    if (change <= 1e-9 * radius) return;
    [this.domain, this.azimuth, this.elevation] = [domain, FIRST_AZIMUTH, FIRST_ELEVATION];
    this.fit();
  }

  resize(width: number, height: number): void {
    [this.width, this.height] = [width, height];
    if (this.fitted) this.fit(this.fitted);
  }

  lookAt(centre: readonly number[], pixel: number): void {
    const whole = this.pixelFor(this.domain);
    this.pixel = Math.min(Math.max(pixel, whole / MOST_ZOOM), 8 * whole);
    this.centre = centre;
    this.fitted = null;
  }

  /** Magnifies, and keeps a point in its place. The centre closes in on it in depth too. */
  zoom(factor: number, anchor: readonly number[] = this.centre): void {
    const { pixel, centre } = this;
    this.lookAt(centre, pixel / factor);
    this.centre = anchor.map((own, axis) => own + ((centre[axis] - own) * this.pixel) / pixel);
  }

  pan(dx: number, dy: number): void {
    this.lookAt(this.unproject([this.width / 2 - dx, this.height / 2 - dy]), this.pixel);
  }

  orbit(dx: number, dy: number): void {
    this.azimuth -= dx / 120;
    this.elevation = Math.min(Math.PI / 2, Math.max(-Math.PI / 2, this.elevation + dy / 120));
  }

  /** The point under a place that is as far away as the centre. */
  unproject([column, row]: Point): number[] {
    const [right, up] = this.rows;
    const [across, above] = [column - this.width / 2, this.height / 2 - row];
    return this.centre.map((own, axis) => own + this.pixel * (across * right[axis] + above * up[axis]));
  }

  /** Onto a grid that has its first node at a place, and so many CSS pixels between nodes. */
  projection([column, row]: Point, spacing: number = 1): Projection {
    return {
      axes: this.rows,
      origin: this.centre,
      scale: 1 / (this.pixel * spacing),
      column: (this.width / 2 - column) / spacing,
      row: (this.height / 2 - row) / spacing,
    };
  }

  private pixelFor({ radius }: Ball): number {
    return (2 * radius) / Math.max(1, Math.min(this.width, this.height) - 2 * MARGIN);
  }
}
