// What is drawn over a solid: a vector field's arrows, and the three axes.

import { dot, euclidean } from "../../element/vectors.ts";
import type { Polynomials } from "../../io/fields.ts";
import type { Skin } from "../../io/picture/skin.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { valuesAtSite } from "../../space/sample.ts";
import { drawArrows } from "../overlay.ts";
import type { SolidCamera } from "./camera.ts";
import { sightings } from "./sight.ts";

/** In CSS pixels. */
const [SPACING, AXIS_LENGTH, AXIS_ROOM] = [22, 22, 36];
const AXIS_COLOURS = ["#d1495b", "#2e9e5b", "#3d86dd"];

/** On the cut if there is one. An arrow is shorter the more it points along the line of sight. */
export function drawSolidArrows(
  context: CanvasRenderingContext2D,
  camera: SolidCamera,
  mesh: Mesh,
  skin: Skin,
  { degree, modes }: Polynomials,
  least: number,
): void {
  const first = [(camera.width / 2) % SPACING, (camera.height / 2) % SPACING] as const;
  const [columns, rows] = [camera.width, camera.height].map((length) => Math.ceil(length / SPACING));
  const [[right, up], hasCut] = [camera.rows, skin.isCut.includes(1)];
  const arrows = sightings(skin, camera.projection(first, SPACING), columns, rows).flatMap((seen, node) => {
    if (!seen || (hasCut && !skin.isCut[seen.triangle])) return [];
    const vector = valuesAtSite(mesh, degree, modes, { cell: skin.cells[seen.triangle], point: seen.weights });
    const length = euclidean(vector);
    const [column, row] = [first[0] + SPACING * (node % columns), first[1] + SPACING * Math.floor(node / columns)];
    return length > least ? [{ column, row, right: dot(vector, right) / length, up: dot(vector, up) / length }] : [];
  });
  drawArrows(context, arrows);
}

export function drawAxes(context: CanvasRenderingContext2D, { rows: [right, up], height }: SolidCamera): void {
  Object.assign(context, { lineWidth: 1.5, font: "12px sans-serif", textAlign: "center", textBaseline: "middle" });
  AXIS_COLOURS.forEach((colour, axis) => {
    const at = (length: number): [number, number] => [
      AXIS_ROOM + length * right[axis],
      height - AXIS_ROOM - length * up[axis],
    ];
    Object.assign(context, { strokeStyle: colour, fillStyle: colour });
    context.beginPath();
    context.moveTo(...at(0));
    context.lineTo(...at(AXIS_LENGTH));
    context.stroke();
    context.fillText("xyz"[axis], ...at(AXIS_LENGTH + 8));
  });
}
