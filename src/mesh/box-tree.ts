// Finds the items whose bounding boxes are near a point. A grid would not suit a graded mesh.

const LEAF = 4;

export class BoxTree {
  private readonly items: Int32Array;
  /** For each node its box; then its run of items, and the node that follows all of its descendants. */
  private readonly boxes: number[] = [];
  private readonly links: number[] = [];

  /** `corners` has `size` nodes for each item, and `points` the coordinates of each node. */
  constructor(
    points: Float64Array,
    corners: ArrayLike<number>,
    size: number,
    private readonly dimension: number = 2,
  ) {
    const count = corners.length / size;
    this.items = Int32Array.from({ length: count }, (_, item) => item);
    // A box is its least coordinates and then minus its greatest, so that joining two takes only minima.
    const own = new Float64Array(2 * dimension * count).fill(Infinity);
    for (let corner = 0; corner < corners.length; corner++) {
      for (let k = 0, at = 2 * dimension * Math.floor(corner / size); k < 2 * dimension; k++)
        own[at + k] = Math.min(
          own[at + k],
          (k < dimension ? 1 : -1) * points[dimension * corners[corner] + (k % dimension)],
        );
    }
    this.split(own, 0, count);
  }

  /** Visits the candidates until one returns true. */
  search(point: ArrayLike<number>, slack: number, visit: (item: number) => boolean): void {
    const { boxes, links, items, dimension } = this;
    for (let node = 0; 3 * node < links.length; ) {
      let isNear = true;
      for (let k = 0, at = 2 * dimension * node; k < dimension && isNear; k++, at++)
        isNear = point[k] + slack >= boxes[at] && slack - point[k] >= boxes[at + dimension];
      const following = links[3 * node + 2];
      if (isNear && following === node + 1) {
        for (let k = links[3 * node]; k < links[3 * node + 1]; k++) if (visit(items[k])) return;
      }
      node = isNear ? node + 1 : following;
    }
  }

  /** Halves the spread of the items' centres along its longest side. */
  private split(own: Float64Array, first: number, end: number): void {
    const { items, links, dimension } = this;
    const width = 2 * dimension;
    const [box, centres] = [0, 1].map(() => new Array<number>(width).fill(Infinity));
    for (let i = first; i < end; i++) {
      for (let k = 0, at = width * items[i]; k < width; k++) {
        box[k] = Math.min(box[k], own[at + k]);
        centres[k] = Math.min(centres[k], own[at + k] - own[at + ((k + dimension) % width)]);
      }
    }
    this.boxes.push(...box);
    const link = links.push(first, end, 0) - 1;
    if (end - first > LEAF) {
      let axis = 0;
      for (let k = 1; k < dimension; k++)
        if (centres[k] + centres[k + dimension] < centres[axis] + centres[axis + dimension]) axis = k;
      const middle = (centres[axis] - centres[axis + dimension]) / 2;
      let cut = first;
      for (let i = first; i < end; i++) {
        const item = items[i];
        if (own[width * item + axis] - own[width * item + axis + dimension] >= middle) continue;
        items[i] = items[cut];
        items[cut++] = item;
      }
      if (cut === first || cut === end) cut = (first + end) >> 1;
      this.split(own, first, cut);
      this.split(own, cut, end);
    }
    links[link] = links.length / 3;
  }
}
