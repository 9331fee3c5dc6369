// Reads words, lines and numbers from the bytes of a file, and says where a fault lies. Knows no file format.

import { InputError } from "../errors.ts";
import { longQuotient } from "./decimal.ts";
import { decodeText, showText } from "./text.ts";

const lineFeed: number = 10;
const carriageReturn: number = 13;
const space: number = 32;
const plus: number = 43;
const minus: number = 45;
const point: number = 46;
const zero: number = 48;

/** The powers of ten that a 64-bit number holds exactly. */
const powersOfTen: Float64Array = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** No word or line worth decoding is longer. */
const longestText: number = 4096;

function isBlank(byte: number): boolean {
  return byte === space || (byte >= 9 && byte <= carriageReturn);
}

function isLineEnd(byte: number): boolean {
  return byte === lineFeed || byte === carriageReturn;
}

/** The bytes with spaces in place of comments, which run from `marker` to the end of the line. */
export function blankComments(bytes: Uint8Array, marker: string): Uint8Array {
  const code = marker.charCodeAt(0);
  if (!bytes.includes(code)) return bytes;
  const copy = new Uint8Array(bytes);
  for (let at = copy.indexOf(code); at >= 0; at = copy.indexOf(code, at)) {
    while (at < copy.length && !isLineEnd(copy[at])) copy[at++] = space;
  }
  return copy;
}

export class Scanner {
  /** The next byte to read. */
  position: number = 0;
  /** The part of the file being read, for messages. */
  section: string | null = null;
  /** Whether the file holds binary data, so that messages count bytes and not lines. */
  binary: boolean = false;
  /** A byte that ends a word as white space does, such as a comma. */
  separator: number = -1;

  constructor(
    readonly bytes: Uint8Array,
    private readonly name: string,
    /** What to do about a damaged file. */
    private readonly remedy: string,
  ) {}

  /** Whether only white space is left. */
  atEnd(): boolean {
    return this.skipBlanks() === this.bytes.length;
  }

  /** Moves past spaces, and says whether the line ends there. */
  atLineEnd(): boolean {
    const { bytes } = this;
    while (isBlank(bytes[this.position]) && !isLineEnd(bytes[this.position])) this.position++;
    return this.position >= bytes.length || isLineEnd(bytes[this.position]);
  }

  /** Fails unless the line ends here, so that a wrong layout is not read as other numbers. */
  expectLineEnd(): void {
    if (!this.atLineEnd()) this.unexpected("the end of the line");
  }

  /** Refuses a count of things, each at least this many bytes long, that the rest of the file cannot hold. */
  expectRoom(count: number, bytesEach: number, what: string): void {
    const left = this.bytes.length - this.position;
    if (count * bytesEach > left + 1)
      this.fail(
        `${count} ${what} are announced, but only ${left} bytes are left, so the file is cut short or the count is wrong.`,
      );
  }

  /** The next run of bytes without white space, or "" at the end of the file. */
  word(): string {
    const start = this.skipBlanks();
    this.skipWord();
    return this.text(start, this.position);
  }

  skipWord(): void {
    this.skipBlanks();
    while (!this.endsWord(this.position)) this.position++;
  }

  /** Reads the given word, or fails. */
  expect(word: string): void {
    const start = this.skipBlanks();
    if (this.word() === word) return;
    this.position = start;
    this.unexpected(word);
  }

  /** The rest of the line, trimmed. Stops before the line ending. */
  restOfLine(): string {
    const start = this.position;
    this.findLineEnd();
    return this.text(start, this.position).trim();
  }

  /** Moves past exactly one line ending, since binary data may begin with bytes that look like white space. */
  skipLine(): void {
    this.findLineEnd();
    if (this.bytes[this.position] === carriageReturn) this.position++;
    if (this.bytes[this.position] === lineFeed) this.position++;
  }

  /** Moves past the next occurrence of `marker` that ends a word. Stays and returns false if there is none. */
  skipPast(marker: string): boolean {
    const { bytes } = this;
    const wanted = new TextEncoder().encode(marker);
    for (let at = bytes.indexOf(wanted[0], this.position); at >= 0; at = bytes.indexOf(wanted[0], at + 1)) {
      let matched = 1;
      while (matched < wanted.length && bytes[at + matched] === wanted[matched]) matched++;
      if (matched < wanted.length || !this.endsWord(at + matched)) continue;
      this.position = at + matched;
      return true;
    }
    return false;
  }

  /** A whole number below 2^53 in size. `what` names it in a message: "a node number". */
  integer(what: string): number {
    const { bytes } = this;
    let at = this.skipBlanks();
    const sign = bytes[at];
    if (sign === minus || sign === plus) at++;
    const first = at;
    let value = 0;
    for (; at < bytes.length; at++) {
      const digit = bytes[at] - zero;
      if (digit < 0 || digit > 9) break;
      value = 10 * value + digit;
    }
    if (at === first || !this.endsWord(at) || value > Number.MAX_SAFE_INTEGER) this.unexpected(what);
    this.position = at;
    return sign === minus ? 0 - value : value;
  }

  /** A whole number that is not negative. */
  count(what: string): number {
    const value = this.integer(what);
    if (value < 0) this.fail(`${what} cannot be ${value}.`);
    return value;
  }

  /** A finite decimal number, rounded as `Number` rounds it. Fortran's exponent letter D is accepted. */
  real(what: string): number {
    const { bytes } = this;
    let at = this.skipBlanks();
    const sign = bytes[at];
    if (sign === minus || sign === plus) at++;
    const first = at;
    let significand = 0;
    // The digits that the significand has no room for.
    let low = 0;
    let shift = 1;
    let pointAt = -1;
    for (; at < bytes.length; at++) {
      const digit = bytes[at] - zero;
      if (digit >= 0 && digit <= 9) {
        if (significand < 9e14) significand = 10 * significand + digit;
        else {
          low = 10 * low + digit;
          shift *= 10;
        }
      } else if (bytes[at] === point && pointAt < 0) pointAt = at;
      else break;
    }
    if (at - first === (pointAt < 0 ? 0 : 1)) this.unexpected(what);
    const digitsEnd = at;
    let exponent = 0;
    if (!this.endsWord(at)) {
      if (!"eEdD".includes(String.fromCharCode(bytes[at++]))) this.unexpected(what);
      const exponentSign = bytes[at];
      if (exponentSign === minus || exponentSign === plus) at++;
      const exponentStart = at;
      while (bytes[at] >= zero && bytes[at] <= zero + 9) exponent = 10 * exponent + (bytes[at++] - zero);
      if (at === exponentStart || !this.endsWord(at)) this.unexpected(what);
      if (exponentSign === minus) exponent = -exponent;
    }

    const power = pointAt < 0 ? exponent : exponent - (digitsEnd - pointAt - 1);
    let value = Number.NaN;
    if (shift === 1 && Math.abs(power) < powersOfTen.length) {
      // Both operands are exact, so the one operation rounds correctly.
      value = power < 0 ? significand / powersOfTen[-power] : significand * powersOfTen[power];
    } else if (shift <= 1e4 && power <= 0 && -power < powersOfTen.length)
      value = longQuotient(significand, shift, low, powersOfTen[-power]);
    if (Number.isNaN(value)) {
      if (at - first > longestText) this.unexpected(what);
      const codes: number[] = [];
      for (let i = first; i < at; i++) codes.push(i === digitsEnd ? 0x65 : bytes[i]);
      value = Number(String.fromCharCode(...codes));
      if (!Number.isFinite(value)) this.unexpected(what);
    }
    this.position = at;
    return sign === minus ? -value : value;
  }

  /** Moves past `length` bytes of binary data and returns where they begin. */
  take(length: number, what: string): number {
    const start = this.position;
    if (start + length > this.bytes.length) this.cutShort(what);
    this.position += length;
    return start;
  }

  /** Refuses the file at the current position. */
  fail(cause: string, remedy: string = this.remedy): never {
    const place = this.binary ? `byte ${this.position}` : `line ${this.lineNumber()}`;
    throw new InputError(`${this.name}, ${place}${this.section ? ` in ${this.section}` : ""}: ${cause} ${remedy}`);
  }

  private cutShort(what: string): never {
    this.fail(`the file ends where ${what} should be, so it is cut short or a count in it is wrong.`);
  }

  private unexpected(what: string): never {
    if (this.atEnd()) this.cutShort(what);
    const found = this.word();
    if (/^[-+]?\d+,\d+(e[-+]?\d+)?$/i.test(found)) {
      this.fail(`expected ${what} but found ${showText(found)}.`, "Write decimal points, and spaces between numbers.");
    }
    if (/^[-+]?(nan|inf)/i.test(found))
      this.fail(`expected ${what} but found ${showText(found)}.`, "Check that the run that wrote it did not diverge.");
    this.fail(`expected ${what} but found ${showText(found)}, so this place or a count before it is wrong.`);
  }

  private lineNumber(): number {
    const { bytes } = this;
    let line = 1;
    for (let at = 0; at < this.position; at++) {
      if (bytes[at] === lineFeed || (bytes[at] === carriageReturn && !this.endsInLineFeed(at))) line++;
    }
    return line;
  }

  /** Text converted twice ends its lines with two carriage returns and a line feed. */
  private endsInLineFeed(at: number): boolean {
    return this.bytes[this.bytes[at + 1] === carriageReturn ? at + 2 : at + 1] === lineFeed;
  }

  private skipBlanks(): number {
    const { bytes } = this;
    let at = this.position;
    while (at < bytes.length && isBlank(bytes[at])) at++;
    this.position = at;
    return at;
  }

  private findLineEnd(): void {
    while (this.position < this.bytes.length && !isLineEnd(this.bytes[this.position])) this.position++;
  }

  private endsWord(at: number): boolean {
    return at >= this.bytes.length || isBlank(this.bytes[at]) || this.bytes[at] === this.separator;
  }

  private text(start: number, end: number): string {
    return decodeText(this.bytes.subarray(start, Math.min(end, start + longestText)));
  }
}
