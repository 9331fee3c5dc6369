/** Finds nodes, or elements, by the numbers that a file gives them, which may have gaps and come in any order. */
export class NodeNumbers {
  readonly hasGaps: boolean;
  private readonly lowest: number;
  /** The node in each slot, or -1. A number's slot is its distance from the lowest. */
  private readonly table: Int32Array;
  /** Where the gaps would make that table too large, a number's slot is its place in this list. */
  private readonly sorted: Float64Array | null = null;

  /** A node may be listed twice, as partitions do, if it has `coordinates` and they are the same. */
  constructor(
    numbers: Float64Array,
    coordinates: Float64Array | null,
    private readonly fail: (cause: string) => never,
  ) {
    let lowest = Infinity;
    let highest = -Infinity;
    for (let node = 0; node < numbers.length; node++) {
      lowest = Math.min(lowest, numbers[node]);
      highest = Math.max(highest, numbers[node]);
    }
    this.lowest = lowest;
    const span = Math.max(0, highest - lowest + 1);
    this.hasGaps = span > numbers.length;
    if (span > 16 * numbers.length) this.sorted = numbers.slice().sort();
    this.table = new Int32Array(this.sorted ? numbers.length : span).fill(-1);
    for (let node = 0; node < numbers.length; node++) {
      const slot = this.slot(numbers[node]);
      const earlier = this.table[slot];
      if (earlier < 0) this.table[slot] = node;
      else if (!coordinates) fail(`two elements have the number ${numbers[node]}.`);
      else if ([0, 1, 2].some((axis) => coordinates[3 * earlier + axis] !== coordinates[3 * node + axis])) {
        fail(`two different nodes have the number ${numbers[node]}.`);
      }
    }
  }

  /** Its place in the file's list, or -1. */
  find(number: number): number {
    return this.table[this.slot(number)] ?? -1;
  }

  /** The place of each of these nodes in the file's list. */
  indices(numbers: Float64Array): Int32Array {
    const indices = new Int32Array(numbers.length);
    for (let i = 0; i < numbers.length; i++) {
      indices[i] = this.find(numbers[i]);
      if (indices[i] < 0) this.fail(`an element uses node ${numbers[i]}, which is not listed.`);
    }
    return indices;
  }

  private slot(number: number): number {
    const { sorted } = this;
    if (!sorted) return number - this.lowest;
    let low = 0;
    for (let high = sorted.length - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < number) low = middle + 1;
      else high = middle;
    }
    return sorted[low] === number ? low : -1;
  }
}
