// Compiles straight-line kernels. Where a page forbids generated code, or the work is small, the loops run instead.
import { addressed, type RecordProgram } from "../../unrolled/program.ts";

/** Fewer records than this do not repay the compiler. */
export const LEAST_RECORDS = 128;
/** Masking an offset with this spares V8 a test for overflow at each access. Longer arrays are left to the loops. */
export const LAST_INDEX = 2 ** 30 - 1;

/** `signature` is the name, which profiles show, and the parameters. Null where generated code is forbidden. */
export function generate<Kernel>(signature: string, body: readonly string[]): Kernel | null {
  const prelude = '"use strict"; const reciprocalOf = (pivot) => (pivot > 0 ? 1 / pivot : 0);';
  try {
    return new Function(`${prelude} return function ${signature} {\n${body.join("\n")}\n}`)() as Kernel;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    return null;
  }
}

type Part = (first: number, end: number, ...arrays: (Float64Array | null)[]) => void;
const compiled = new WeakMap<RecordProgram, (Part | null)[]>();

function compile({ name, widths, parts }: RecordProgram): (Part | null)[] {
  return parts.map((part) =>
    generate<Part>(`${name}(first, end, ${Object.keys(widths).join(", ")})`, [
      "for (let record = first; record < end; record++) {",
      ...Object.entries(widths).map(([array, width]) => `const ${array}At = (record * ${width}) & ${LAST_INDEX};`),
      addressed(part, (array, slot) => `${array}At + ${slot}`),
      "}",
    ]),
  );
}

/** Runs a program on `count` records, and says whether it did. */
export function runUnrolled(
  write: () => RecordProgram | null,
  count: number,
  ...arrays: (Float64Array | null)[]
): boolean {
  const program = count >= LEAST_RECORDS && arrays.every((own) => !own || own.length <= LAST_INDEX) && write();
  if (!program) return false;
  const parts = compiled.get(program) ?? compile(program);
  compiled.set(program, parts);
  if (parts.includes(null)) return false;
  // In blocks, so that each part finds the records still in the cache.
  for (let first = 0; first < count; first += LEAST_RECORDS) {
    for (const part of parts) part?.(first, Math.min(count, first + LEAST_RECORDS), ...arrays);
  }
  return true;
}
