// Plane vectors at nodes, of which some components are given. A node that is held along one oblique direction gets a
// turned frame, whose first axis is that direction.

export type Direction = readonly [number, number];

export const cross = (a: ArrayLike<number>, b: ArrayLike<number>): number => a[0] * b[1] - a[1] * b[0];
export const turned = ([x, y]: Direction): Direction => [-y, x];

export class Restraints {
  /** For each node: 1 for each axis of its frame that is fixed; and the least vector that has the given components. */
  readonly isFixed: Uint8Array;
  readonly values: Float64Array;
  private readonly firsts = new Map<number, { readonly direction: Direction; readonly slack: number }>();
  private readonly frames = new Map<number, Direction>();
  private readonly isTurned: Uint8Array;

  constructor(count: number) {
    [this.isFixed, this.isTurned, this.values] = [
      new Uint8Array(2 * count),
      new Uint8Array(count),
      new Float64Array(2 * count),
    ];
  }

  /** Directions that differ by no more than their slacks are one. Earlier values win; it returns what this one then misses. */
  fix(node: number, direction: Direction, slack: number, value: number = 0): number {
    const { isFixed, values } = this;
    const [first, miss] = [this.firsts.get(node), value - this.along(node, direction)];
    if (!first) {
      const axis = direction.indexOf(0) < 0 ? -1 : 1 - direction.indexOf(0);
      this.firsts.set(node, { direction, slack });
      if (axis < 0) this.frames.set(node, direction);
      this.isTurned[node] = Number(axis < 0);
      isFixed[2 * node + Math.max(0, axis)] = 1;
      values.set([value * direction[0], value * direction[1]], 2 * node);
      return 0;
    }
    const sine = cross(first.direction, direction);
    if ((isFixed[2 * node] && isFixed[2 * node + 1]) || Math.abs(sine) <= slack + first.slack) return miss;
    for (const [axis, own] of turned(first.direction).entries()) values[2 * node + axis] += (own * miss) / sine;
    isFixed.fill(1, 2 * node, 2 * node + 2);
    this.isTurned[node] = 0;
    return 0;
  }

  along(node: number, [x, y]: Direction): number {
    return this.values[2 * node] * x + this.values[2 * node + 1] * y;
  }

  /** The component of the vector (x, y) along an axis of a node's frame. */
  inFrame(node: number, axis: number, x: number, y: number): number {
    if (!this.isTurned[node]) return axis === 0 ? x : y;
    const [cosine, sine] = this.frames.get(node) as Direction;
    return axis === 0 ? cosine * x + sine * y : cosine * y - sine * x;
  }
}
