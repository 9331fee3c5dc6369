// Finds the items whose bounding boxes are near a point. A grid would not suit a graded mesh.

const LEAF = 4;

export class BoxTree {
  private readonly items: Int32Array;
  /** For each node its box; then its run of items, and the node that follows all of its descendants. */
  private readonly boxes: number[] = [];
  private readonly links: number[] = [];

  /** `corners` has `size` nodes for each item, and `points` x and y of each node. */
  constructor(points: Float64Array, corners: ArrayLike<number>, size: number) {
    const count = corners.length / size;
    this.items = Int32Array.from({ length: count }, (_, item) => item);
    // A box is minX, minY, -maxX, -maxY, so that joining two is four minima.
    const own = new Float64Array(4 * count).fill(Infinity);
    for (let corner = 0; corner < corners.length; corner++) {
      for (let k = 0, at = 4 * Math.floor(corner / size); k < 4; k++)
        own[at + k] = Math.min(own[at + k], (k < 2 ? 1 : -1) * points[2 * corners[corner] + (k & 1)]);
    }
    this.split(own, 0, count);
  }

  /** Visits the candidates until one returns true. */
  search(x: number, y: number, slack: number, visit: (item: number) => boolean): void {
    const { boxes, links, items } = this;
    for (let node = 0; 3 * node < links.length; ) {
      const at = 4 * node;
      const isNear =
        x + slack >= boxes[at] &&
        y + slack >= boxes[at + 1] &&
        slack - x >= boxes[at + 2] &&
        slack - y >= boxes[at + 3];
      const following = links[3 * node + 2];
      if (isNear && following === node + 1) {
        for (let k = links[3 * node]; k < links[3 * node + 1]; k++) if (visit(items[k])) return;
      }
      node = isNear ? node + 1 : following;
    }
  }

  /** Halves the spread of the items' centres along its longer side. */
  private split(own: Float64Array, first: number, end: number): void {
    const { items, links } = this;
    const [box, centres] = [0, 1].map(() => [Infinity, Infinity, Infinity, Infinity]);
    for (let i = first; i < end; i++) {
      for (let k = 0, at = 4 * items[i]; k < 4; k++) {
        box[k] = Math.min(box[k], own[at + k]);
        centres[k] = Math.min(centres[k], own[at + k] - own[at + (k ^ 2)]);
      }
    }
    this.boxes.push(...box);
    const link = links.push(first, end, 0) - 1;
    if (end - first > LEAF) {
      const axis = centres[0] + centres[2] <= centres[1] + centres[3] ? 0 : 1;
      const middle = (centres[axis] - centres[axis + 2]) / 2;
      let cut = first;
      for (let i = first; i < end; i++) {
        const item = items[i];
        if (own[4 * item + axis] - own[4 * item + axis + 2] >= middle) continue;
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
