// Straight-line kernels as shaders, one thread a record.
import { addressed, type RecordProgram } from "../unrolled/program.ts";
import { TILE } from "./layouts.ts";
import type { Kernel } from "./queue.ts";

/** A general shader does the work until a program has been wanted for this many records, which repays compiling. */
export const RECORDS_BEFORE_UNROLLING = 50_000;

const kernels = new WeakMap<RecordProgram, Kernel>();
let kernelCount = 0;

export function unrolledKernel(program: RecordProgram): Kernel {
  const known = kernels.get(program);
  if (known) return known;
  const arrays = Object.entries(program.widths);
  const source = [
    "struct Params { count: u32 }",
    "@group(0) @binding(0) var<uniform> params: Params;",
    ...arrays.map(([array], k) => {
      const access = k + 1 < arrays.length ? "read" : "read_write";
      return `@group(0) @binding(${k + 1}) var<storage, ${access}> ${array}: array<f32>;`;
    }),
    "@compute @workgroup_size(GROUP) fn main(thread: Thread) {",
    "let record = threadIndex(thread);",
    "if (record >= params.count) { return; }",
    ...arrays.map(([array, width]) => `let ${array}At = recordStart(record, ${width}u);`),
    ...program.parts.map((part) => `{\n${addressed(part, (array, slot) => `${array}At + ${slot * TILE}u`)}\n}`),
    "}",
  ].join("\n");
  const kernel = { name: `${program.name} ${kernelCount++}`, source };
  kernels.set(program, kernel);
  return kernel;
}
