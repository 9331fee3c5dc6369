// A solution as triangles on a sheet: a flat mesh as it is, and a solid obliquely, without its nearest octant.

import { dot } from "../../element/vectors.ts";
import { type Box, boundingBox, boxCentre, boxOf } from "../../mesh/geometry.ts";
import { type BrokenPolynomial, elementEdges } from "../../space/batches.ts";
import { axesFrom, FIRST_AZIMUTH, FIRST_ELEVATION, scanSolid } from "./oblique.ts";
import { type PixelVisitor, scanTriangles } from "./scan.ts";
import { type HalfSpace, skinOf } from "./skin.ts";
import { modesOnSkin } from "./skin-modes.ts";

/** The top left of the figure's box is at `left` and `top`, and a unit of length covers `scale` pixels. */
export interface Sheet {
  readonly width: number;
  readonly height: number;
  readonly left: number;
  readonly top: number;
  readonly scale: number;
}

export interface Figure {
  readonly box: Box;
  /** For each triangle, the modes of each component in turn. */
  readonly modes: Float64Array;
  /** The last visit to a pixel counts. */
  scan(sheet: Sheet, visit: PixelVisitor): void;
}

function flatFigure(field: BrokenPolynomial): Figure {
  const { points, cells } = field.mesh;
  const box = boundingBox(points);
  const scan = ({ width, height, left, top, scale }: Sheet, visit: PixelVisitor): void => {
    const corners = Float64Array.from({ length: 2 * cells.length }, (_, at) => {
      const value = points[2 * cells[at >> 1] + (at & 1)];
      return at % 2 === 0 ? left + (value - box.minX) * scale : top + (box.maxY - value) * scale;
    });
    scanTriangles({ corners, sides: elementEdges(field) }, width, height, visit);
  };
  return { box, modes: field.modes, scan };
}

function solidFigure({ mesh, modes, degree, components = 1 }: BrokenPolynomial): Figure {
  const origin = boxCentre(boxOf(mesh.points, 3));
  const octant = origin.map((position, axis): HalfSpace => ({ axis, position, sign: 1 }));
  const opened = skinOf(mesh, octant);
  const axes = axesFrom(FIRST_AZIMUTH, FIRST_ELEVATION);
  const box = boundingBox(
    new Float64Array(6 * opened.count).map((_, at) =>
      dot(
        axes[at & 1],
        origin.map((own, axis) => opened.places[3 * (at >> 1) + axis] - own),
      ),
    ),
  );
  const scan = ({ width, height, left, top, scale }: Sheet, visit: PixelVisitor): void => {
    const projection = { axes, origin, scale, column: left - box.minX * scale, row: top + box.maxY * scale };
    scanSolid(opened.places, opened.sides, projection, width, height, (pixel, triangle, x, y, shade, brightness) =>
      visit(pixel, triangle, x, y, 1 - (1 - shade) * brightness),
    );
  };
  return { box, modes: modesOnSkin(opened, modes, degree, components), scan };
}

export const figureOf = (field: BrokenPolynomial): Figure =>
  field.mesh.dimension === 3 ? solidFigure(field) : flatFigure(field);
