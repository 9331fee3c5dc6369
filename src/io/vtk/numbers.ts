// VTK's types of numbers, as text and as bytes.

import { NumberList } from "../number-list.ts";
import type { Scanner } from "../scanner.ts";

export interface NumberType {
  readonly bytes: number;
  readonly isInteger: boolean;
  get(view: DataView, at: number, littleEndian: boolean): number;
}

const integer = (bytes: number, get: NumberType["get"]): NumberType => ({ bytes, isInteger: true, get });
const wide = (view: DataView, at: number, littleEndian: boolean): number =>
  2 ** 32 * view.getInt32(at + (littleEndian ? 4 : 0), littleEndian) +
  view.getUint32(at + (littleEndian ? 0 : 4), littleEndian);

/** By the XML format's names, in lower case. */
const TYPES: ReadonlyMap<string, NumberType> = new Map([
  ["int8", integer(1, (view, at) => view.getInt8(at))],
  ["uint8", integer(1, (view, at) => view.getUint8(at))],
  ["int16", integer(2, (view, at, order) => view.getInt16(at, order))],
  ["uint16", integer(2, (view, at, order) => view.getUint16(at, order))],
  ["int32", integer(4, (view, at, order) => view.getInt32(at, order))],
  ["uint32", integer(4, (view, at, order) => view.getUint32(at, order))],
  ["int64", integer(8, wide)],
  ["uint64", integer(8, wide)],
  ["float32", { bytes: 4, isInteger: false, get: (view, at, order) => view.getFloat32(at, order) }],
  ["float64", { bytes: 8, isInteger: false, get: (view, at, order) => view.getFloat64(at, order) }],
]);

const LEGACY_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    char: "int8",
    signed_char: "int8",
    short: "int16",
    int: "int32",
    vtkidtype: "int32",
    long: "int64",
    float: "float32",
    double: "float64",
  }),
);

export function numberType(name: string): NumberType | undefined {
  const [, unsigned, base] = /^(unsigned_)?(?:vtktype)?(.*)$/s.exec(name.toLowerCase()) as string[];
  return TYPES.get((unsigned ? "u" : "") + (LEGACY_NAMES.get(base) ?? base));
}

export function fromBytes(bytes: Uint8Array, { bytes: size, get }: NumberType, littleEndian: boolean): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const values = new Float64Array(Math.floor(bytes.length / size));
  for (let i = 0; i < values.length; i++) values[i] = get(view, i * size, littleEndian);
  return values;
}

/** Reads numbers for as long as `goesOn` says, which is told how many there are. */
export function fromText(
  scanner: Scanner,
  { isInteger }: NumberType,
  goesOn: (count: number) => boolean,
): Float64Array {
  const values = new NumberList();
  while (goesOn(values.length)) values.push(isInteger ? scanner.integer("a whole number") : scanner.real("a number"));
  return values.view();
}
