/** Disjoint sets of the numbers below a count. The least member stands for its set. */
export class Unions {
  private readonly parents: Int32Array;

  constructor(count: number) {
    this.parents = new Int32Array(count);
    for (let item = 0; item < count; item++) this.parents[item] = item;
  }

  find(member: number): number {
    const { parents } = this;
    let item = member;
    while (parents[item] !== item) {
      parents[item] = parents[parents[item]];
      item = parents[item];
    }
    return item;
  }

  join(one: number, other: number): void {
    const a = this.find(one);
    const b = this.find(other);
    this.parents[Math.max(a, b)] = Math.min(a, b);
  }

  /** Numbers the sets in order of their least members. */
  number(): { sets: Int32Array; count: number } {
    const sets = new Int32Array(this.parents.length);
    let count = 0;
    for (let item = 0; item < sets.length; item++)
      sets[item] = this.find(item) === item ? count++ : sets[this.find(item)];
    return { sets, count };
  }
}
