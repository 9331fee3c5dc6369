// The binary arrays of a VTU file: a header of sizes, then bytes that may be in zlib blocks, all raw or in base64.

import { unzlibSync } from "fflate";
import { showBytes } from "../../errors.ts";
import { MOST_BYTES } from "../../limits.ts";
import type { Scanner } from "../scanner.ts";
import { fromBytes, type NumberType } from "./numbers.ts";

/** Gives the next so many bytes. */
export type ByteSource = (length: number) => Uint8Array;

export interface BinaryLayout {
  readonly header: NumberType;
  readonly littleEndian: boolean;
  readonly isCompressed: boolean;
  /** What the file's arrays have been unpacked to so far. */
  unpacked: number;
}

const DIGITS = new Int8Array(256).fill(-1);
for (const [value, digit] of [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].entries())
  DIGITS[digit.charCodeAt(0)] = value;
const PADDING = "=".charCodeAt(0);
/** Deflate cannot pack more tightly. */
const BEST_RATIO = 1032;

export function rawSource(scanner: Scanner): ByteSource {
  return (length) => {
    scanner.expectRoom(length, 1, "bytes");
    return scanner.bytes.subarray(scanner.take(length, "an array"), scanner.position);
  };
}

/** Some writers encode the header and the data apart, so padding may come in the middle. */
export function base64Source(scanner: Scanner): ByteSource {
  const { bytes } = scanner;
  let [bits, bitCount] = [0, 0];
  return (length) => {
    scanner.expectRoom(length, 1, "bytes");
    const decoded = new Uint8Array(length);
    let at = scanner.position;
    for (let count = 0; count < length; at++) {
      const digit = DIGITS[bytes[at]];
      if (digit >= 0) {
        bits = (bits << 6) | digit;
        bitCount += 6;
        if (bitCount < 8) continue;
        bitCount -= 8;
        decoded[count++] = bits >> bitCount;
      } else if (bytes[at] === PADDING) bitCount = 0;
      else if (!(bytes[at] <= 32)) {
        scanner.position = Math.min(at, bytes.length);
        scanner.fail("an array's base64 text ends early or is damaged.");
      }
    }
    scanner.position = at;
    return decoded;
  };
}

function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (let at = 0; at < bytes.length; low %= 65521, high %= 65521) {
    for (const end = Math.min(bytes.length, at + 2048); at < end; at++) {
      low += bytes[at];
      high += low;
    }
  }
  return 65536 * high + low;
}

/** Says whether the block unpacks to exactly `out`, which the library does not check. */
function unpack(block: Uint8Array, out: Uint8Array): boolean {
  try {
    const checksum = new DataView(block.buffer, block.byteOffset + block.length - 4).getUint32(0);
    return unzlibSync(block, { out }).length === out.length && adler32(out) === checksum;
  } catch {
    return false;
  }
}

export function readBinaryArray(scanner: Scanner, source: ByteSource, layout: BinaryLayout): Uint8Array {
  const sizes = (count: number): Float64Array => {
    const values = fromBytes(source(count * layout.header.bytes), layout.header, layout.littleEndian);
    if (values.some((value) => value < 0)) scanner.fail("an array has a negative size.");
    return values;
  };
  if (!layout.isCompressed) return source(sizes(1)[0]);
  const [count, blockSize, lastSize] = sizes(3);
  const packedSizes = sizes(count);
  const total = count === 0 ? 0 : (count - 1) * blockSize + (lastSize || blockSize);
  const packed = source(packedSizes.reduce((a, b) => a + b, 0));
  if (total > BEST_RATIO * packed.length)
    scanner.fail(`an array claims to unpack from ${packed.length} bytes to ${total}, which zlib cannot do.`);
  layout.unpacked += total;
  if (layout.unpacked > MOST_BYTES)
    scanner.fail(`the arrays unpack to more than the limit of ${showBytes(MOST_BYTES)}.`, "Use a coarser mesh.");
  const bytes = new Uint8Array(total);
  for (let block = 0, at = 0; block < count; at += packedSizes[block++]) {
    const out = bytes.subarray(block * blockSize, block + 1 < count ? (block + 1) * blockSize : total);
    if (out.length > 0 && !unpack(packed.subarray(at, at + packedSizes[block]), out))
      scanner.fail("a compressed array is damaged.");
  }
  return bytes;
}
