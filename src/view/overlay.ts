// What is drawn over the field: lines that the page marks, a vector field's arrows, and a bar that tells the scale.

import { roundStep } from "../io/picture/ticks.ts";
import type { Camera, Point } from "./camera.ts";

/** Lines in the plane of the mesh. One of no length is a dot. */
export interface Mark {
  /** x and y of the start and of the end of each line. */
  readonly lines: ArrayLike<number>;
  /** A CSS colour. */
  readonly colour: string;
  readonly width: number;
}

/** In CSS pixels. */
const [ARROW_SPACING, BAR_LENGTH] = [30, 110];

/** The part of a line that is on the canvas. A line that is far longer than that would not be drawn. */
function visiblePart(from: Point, to: Point, { width, height }: Camera): Point[] {
  let ends = [from, to];
  for (const [axis, sign, limit] of [
    [0, -1, 9],
    [0, 1, width + 9],
    [1, -1, 9],
    [1, 1, height + 9],
  ]) {
    const rooms = ends.map((end) => limit - sign * end[axis]);
    if (rooms[0] < 0 && rooms[1] < 0) return [];
    const [a, b] = ends;
    ends = ends.map((end, k): Point => {
      const [other, part] = [k === 0 ? b : a, rooms[1 - k] / (rooms[1 - k] - rooms[k])];
      return rooms[k] >= 0 ? end : [other[0] + part * (end[0] - other[0]), other[1] + part * (end[1] - other[1])];
    });
  }
  return ends;
}

export function drawMarks(context: CanvasRenderingContext2D, camera: Camera, marks: readonly Mark[]): void {
  context.lineCap = "round";
  for (const { lines, colour, width } of marks) {
    context.beginPath();
    for (let at = 0; at < lines.length; at += 4) {
      const [from, to] = visiblePart(
        camera.project([lines[at], lines[at + 1]]),
        camera.project([lines[at + 2], lines[at + 3]]),
        camera,
      );
      if (!from) continue;
      context.moveTo(...from);
      context.lineTo(to[0] + 0.01, to[1]);
    }
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.stroke();
  }
}

/** Its middle in CSS pixels, and its direction, of length 1 or less. */
export interface Arrow {
  readonly column: number;
  readonly row: number;
  readonly right: number;
  readonly up: number;
}

/** They show the direction alone; the colours show the size. */
export function drawArrows(context: CanvasRenderingContext2D, arrows: readonly Arrow[]): void {
  context.beginPath();
  for (const { column, row, right, up } of arrows) {
    const [dx, dy] = [7 * right, -7 * up];
    context.moveTo(column - dx, row - dy);
    context.lineTo(column + dx, row + dy);
    context.moveTo(column + 0.3 * dx - 0.45 * dy, row + 0.3 * dy + 0.45 * dx);
    context.lineTo(column + dx, row + dy);
    context.lineTo(column + 0.3 * dx + 0.45 * dy, row + 0.3 * dy - 0.45 * dx);
  }
  for (const [strokeStyle, lineWidth] of [
    ["#00000070", 3],
    ["#ffffff", 1.2],
  ]) {
    Object.assign(context, { strokeStyle, lineWidth, lineCap: "round", lineJoin: "round" });
    context.stroke();
  }
}

/** Where there is a vector, and it is longer than `least`. */
export function drawFlatArrows(
  context: CanvasRenderingContext2D,
  camera: Camera,
  vectorAt: (point: Point) => readonly number[] | null,
  least: number,
): void {
  const arrows: Arrow[] = [];
  for (let row = (camera.height / 2) % ARROW_SPACING; row < camera.height; row += ARROW_SPACING) {
    for (let column = (camera.width / 2) % ARROW_SPACING; column < camera.width; column += ARROW_SPACING) {
      const [x, y] = vectorAt(camera.unproject([column, row])) ?? [0, 0];
      const length = Math.hypot(x, y);
      if (length > least) arrows.push({ column, row, right: x / length, up: y / length });
    }
  }
  drawArrows(context, arrows);
}

/** A round length, and the pixels that it covers. */
export function scaleBar({ pixel }: Pick<Camera, "pixel">): { length: number; pixels: number } {
  const length = Number(roundStep(0.4 * BAR_LENGTH * pixel, 1).toPrecision(1));
  return { length, pixels: length / pixel };
}
