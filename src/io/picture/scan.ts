// Finds the pixels of triangles without a GPU.

export interface PixelTriangles {
  /** x and y of each triangle's corners. Pixels have their centres at whole numbers. */
  readonly corners: ArrayLike<number>;
  /** For each triangle, bit k is set if the side opposite corner k is an edge of the mesh. Null if all are. */
  readonly sides: ArrayLike<number> | null;
}

/** Is shown a pixel, with its place in the reference triangle and how much the mesh's edges darken it. */
export type PixelVisitor = (pixel: number, triangle: number, x: number, y: number, shade: number) => void;

export function scanTriangles(
  { corners, sides }: PixelTriangles,
  width: number,
  height: number,
  visit: PixelVisitor,
): void {
  for (let triangle = 0, at = 0; at < corners.length; triangle++, at += 6) {
    const [ax, ay, bx, by, cx, cy] = [
      corners[at],
      corners[at + 1],
      corners[at + 2],
      corners[at + 3],
      corners[at + 4],
      corners[at + 5],
    ];
    const [top, bottom] = [Math.max(0, Math.ceil(Math.min(ay, by, cy))), Math.min(height - 1, Math.max(ay, by, cy))];
    const [left, right] = [Math.max(0, Math.ceil(Math.min(ax, bx, cx))), Math.min(width - 1, Math.max(ax, bx, cx))];
    if (top > bottom || left > right) continue;
    const determinant = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
    const heights = [Math.hypot(cx - bx, cy - by), Math.hypot(cx - ax, cy - ay), Math.hypot(bx - ax, by - ay)].map(
      (side) => Math.abs(determinant) / side,
    );
    const hidden = heights.map((_, k) => (sides && !((sides[triangle] >> k) & 1) ? Infinity : 0));
    // Edges fade on small cells, where they would hide the field.
    const ink = 0.5 * Math.min(1, Math.min(...heights) / 12);
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const x = ((column - ax) * (cy - ay) - (cx - ax) * (row - ay)) / determinant;
        const y = ((bx - ax) * (row - ay) - (column - ax) * (by - ay)) / determinant;
        if (!(Math.min(x, y, 1 - x - y) >= -1e-6)) continue;
        const distance = Math.min(
          (1 - x - y) * heights[0] + hidden[0],
          x * heights[1] + hidden[1],
          y * heights[2] + hidden[2],
        );
        visit(row * width + column, triangle, x, y, ink * Math.max(0, 1 - distance));
      }
    }
  }
}
