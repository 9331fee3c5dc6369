/** A flat list that grows with what is really in a file, so that a wrong count cannot exhaust the memory. */
export class NumberList {
  length: number = 0;
  private values: Float64Array = new Float64Array(8);

  push(value: number): void {
    if (this.length === this.values.length) this.reserve(1);
    this.values[this.length++] = value;
  }

  /** Makes room for so many more. The caller has checked that the file can hold them. */
  reserve(count: number): void {
    if (this.length + count <= this.values.length) return;
    const larger = new Float64Array(Math.max(this.length + count, 2 * this.length));
    larger.set(this.view());
    this.values = larger;
  }

  /** The values so far, not copied. */
  view(): Float64Array {
    return this.values.subarray(0, this.length);
  }
}
