// The three kinds of number in a Gmsh file, so that each section is read by one function in either encoding.

import type { Scanner } from "../scanner.ts";

/** `what` names the number in a message. */
export interface Fields {
  /** C's int. */
  integer(what: string): number;
  /** C's size_t. */
  size(what: string): number;
  real(what: string): number;
  /** Passes over real numbers that are not needed. They may be infinite, as the box of an empty entity is. */
  skipReals(count: number, what: string): void;
  /** Passes over sizes that are not needed. The lowest tag of an empty section is the largest size there is. */
  skipSizes(count: number, what: string): void;
}

export class TextFields implements Fields {
  constructor(private readonly scanner: Scanner) {}

  integer(what: string): number {
    return this.scanner.integer(what);
  }

  size(what: string): number {
    return this.scanner.count(what);
  }

  real(what: string): number {
    return this.scanner.real(what);
  }

  skipReals(count: number): void {
    for (let i = 0; i < count; i++) this.scanner.skipWord();
  }

  skipSizes(count: number): void {
    this.skipReals(count);
  }
}

export class BinaryFields implements Fields {
  private readonly view: DataView;

  constructor(
    private readonly scanner: Scanner,
    private readonly littleEndian: boolean,
    private readonly sizeBytes: number,
    private readonly realBytes: number,
  ) {
    this.view = new DataView(scanner.bytes.buffer, scanner.bytes.byteOffset, scanner.bytes.length);
  }

  integer(what: string): number {
    return this.view.getInt32(this.scanner.take(4, what), this.littleEndian);
  }

  size(what: string): number {
    const { view, littleEndian } = this;
    const at = this.scanner.take(this.sizeBytes, what);
    const first = view.getUint32(at, littleEndian);
    if (this.sizeBytes === 4) return first;
    const second = view.getUint32(at + 4, littleEndian);
    const value = littleEndian ? second * 2 ** 32 + first : first * 2 ** 32 + second;
    if (value > Number.MAX_SAFE_INTEGER) this.scanner.fail(`${what} cannot be ${value}.`);
    return value;
  }

  real(what: string): number {
    const { view, littleEndian } = this;
    const at = this.scanner.take(this.realBytes, what);
    const value = this.realBytes === 4 ? view.getFloat32(at, littleEndian) : view.getFloat64(at, littleEndian);
    if (!Number.isFinite(value)) this.scanner.fail(`${what} cannot be ${value}.`);
    return value;
  }

  skipReals(count: number, what: string): void {
    this.scanner.take(count * this.realBytes, what);
  }

  skipSizes(count: number, what: string): void {
    this.scanner.take(count * this.sizeBytes, what);
  }
}
