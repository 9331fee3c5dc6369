// Small dense kernels run several times faster as straight-line code on local variables than as loops over arrays.
// This folder writes that code for one size or table, and each backend compiles it. It holds numbers and fixed
// names only, never a user's text.

/** Multiply-adds in one part. V8 does not optimise much longer functions, and shaders compile slowly beyond it. */
export const MOST_STEPS = 1600;

/** What to do with one record of each array, in statements that are both JavaScript and WGSL. */
export interface RecordProgram {
  readonly name: string;
  /** The width of each array's records. `array[k]` in a statement is slot k. Only the last array is written. */
  readonly widths: Readonly<Record<string, number>>;
  /** Lists of statements that share no variables. They may call `reciprocalOf`. */
  readonly parts: readonly (readonly string[])[];
}

/** The statements of a part, with the index of each slot spelt out. */
export function addressed(part: readonly string[], index: (array: string, slot: number) => string): string {
  return part.join("\n").replace(/(\w+)\[(\d+)\]/g, (_, array, slot) => `${array}[${index(array, Number(slot))}]`);
}

/** The lines that `line` gives for each index from `first` up to `end`. */
export function each(first: number, end: number, line: (index: number) => string | readonly string[]): string[] {
  return Array.from({ length: Math.max(0, end - first) }, (_, k) => line(first + k)).flat();
}
