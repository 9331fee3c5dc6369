// Where the picture looks. All of it is in 64 bits, so that it can zoom as deep as a mesh can be refined.

import { type Box, boxReach, boxSize } from "../mesh/geometry.ts";

export type Point = readonly [number, number];

/** A fitted mesh leaves this many pixels free on each side. */
const MARGIN = 14;
/** Tilted, the plane shrinks to this part so that it fits at any turn, and the range of values stands this high. */
const [TILTED_SCALE, RELIEF] = [0.72, 0.45];

export class Camera {
  /** The point in the middle, and the length that one CSS pixel covers. */
  centre: Point = [0.5, 0.5];
  pixel = 1 / 400;
  width = 1;
  height = 1;
  isTilted = false;
  azimuth = -0.55;
  elevation = 0.6;
  private home: Box = { minX: 0, maxX: 1, minY: 0, maxY: 1 };
  private isAtHome = true;

  /** Shows all of a box, and goes on doing so at any size until it is moved. */
  fit(home: Box = this.home): void {
    this.home = home;
    this.isAtHome = true;
    this.centre = [(home.minX + home.maxX) / 2, (home.minY + home.maxY) / 2];
    this.pixel = Math.max(
      (home.maxX - home.minX) / Math.max(1, this.width - 2 * MARGIN),
      (home.maxY - home.minY) / Math.max(1, this.height - 2 * MARGIN),
    );
  }

  /** Fits a box, unless it is the one that was last fitted. */
  follow(box: Box): void {
    if (JSON.stringify(box) !== JSON.stringify(this.home)) this.fit(box);
  }

  /** Changes what `fit` shows, and moves only if it was showing that. */
  rehome(box: Box): void {
    this.home = box;
    if (this.isAtHome) this.fit();
  }

  resize(width: number, height: number): void {
    [this.width, this.height] = [width, height];
    if (this.isAtHome) this.fit();
  }

  lookAt(centre: Point, pixel: number): void {
    const finest = Math.max(4 * Number.EPSILON * Math.hypot(...centre), 1e-105 * boxReach(this.home));
    this.pixel = Math.min(Math.max(pixel, finest), (8 * boxSize(this.home)) / Math.min(this.width, this.height));
    this.centre = centre;
    this.isAtHome = false;
  }

  /** Magnifies, and keeps a point of the plane in its place. */
  zoom(factor: number, [x, y]: Point = this.centre): void {
    const { pixel, centre } = this;
    this.lookAt(centre, pixel / factor);
    const part = this.pixel / pixel;
    this.centre = [x + (centre[0] - x) * part, y + (centre[1] - y) * part];
  }

  /** Drags the picture by so many pixels. */
  pan(dx: number, dy: number): void {
    this.lookAt(this.unproject([this.width / 2 - dx, this.height / 2 - dy]), this.pixel);
  }

  orbit(dx: number, dy: number): void {
    this.azimuth += dx / 120;
    this.elevation = Math.min(Math.PI / 2, Math.max(0.1, this.elevation + dy / 120));
  }

  /** The rows that take x and y from the centre, in pixels, and a level less ½ to pixels right, up and away. */
  get rows(): readonly (readonly number[])[] {
    if (!this.isTilted)
      return [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 0],
      ];
    const [cos, sin] = [TILTED_SCALE * Math.cos(this.azimuth), TILTED_SCALE * Math.sin(this.azimuth)];
    const [flat, upright] = [Math.sin(this.elevation), Math.cos(this.elevation)];
    const relief = RELIEF * Math.min(this.width, this.height);
    return [
      [cos, -sin, 0],
      [flat * sin, flat * cos, upright * relief],
      [upright * sin, upright * cos, -flat * relief],
    ];
  }

  /** From the plane to CSS pixels from the top left. */
  project([x, y]: Point, level: number = 0.5): Point {
    const offset = [(x - this.centre[0]) / this.pixel, (y - this.centre[1]) / this.pixel, level - 0.5];
    const [right, up] = this.rows.map((row) => row[0] * offset[0] + row[1] * offset[1] + row[2] * offset[2]);
    return [this.width / 2 + right, this.height / 2 - up];
  }

  unproject([column, row]: Point, level: number = 0.5): Point {
    const [[a, b], [c, d, rise]] = this.rows;
    const [right, up] = [column - this.width / 2, this.height / 2 - row - rise * (level - 0.5)];
    const scale = this.pixel / (a * d - b * c);
    return [this.centre[0] + scale * (d * right - b * up), this.centre[1] + scale * (a * up - c * right)];
  }

  /** Whether a box lies wholly in the part of the plane that is drawn. */
  holds({ minX, maxX, minY, maxY }: Box): boolean {
    const [x, y] = this.centre;
    return (
      Math.max(x - minX, maxX - x) <= (this.pixel * this.width) / 2 &&
      Math.max(y - minY, maxY - y) <= (this.pixel * this.height) / 2
    );
  }
}
