// Small dense kernels run several times faster as straight-line code on local variables than as loops over arrays.
// The files of this folder write that code for one size or table. It holds numbers and fixed names only, never a
// user's text. Where a page forbids generated code, or the work is too small or too large, the loops run instead.

/** Fewer records than this do not repay the compiler. */
export const LEAST_RECORDS = 128;
/** Multiply-adds in one function. V8 does not optimise much longer ones. */
export const MOST_STEPS = 1600;

/** `signature` is the name, which profiles show, and the parameters. Null where generated code is forbidden. */
export function generate<Kernel>(signature: string, body: readonly string[]): Kernel | null {
  try {
    return new Function(`"use strict"; return function ${signature} {\n${body.join("\n")}\n}`)() as Kernel;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    return null;
  }
}

/** The lines that `line` gives for each index from `first` up to `end`. */
export function each(first: number, end: number, line: (index: number) => string | readonly string[]): string[] {
  return Array.from({ length: Math.max(0, end - first) }, (_, k) => line(first + k)).flat();
}
