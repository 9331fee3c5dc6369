/** A flat list that grows with what is really in a file, so that a wrong count cannot exhaust the memory. */
export class NumberList {
  length: number = 0;
  private values: Float64Array = new Float64Array(8);

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }

  /** The values so far, not copied. */
  view(): Float64Array {
    return this.values.subarray(0, this.length);
  }
}
