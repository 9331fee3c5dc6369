// equiflux init

import { existsSync } from "node:fs";
import { dirname, parse, relative, sep } from "node:path";
import { InputError } from "../errors.ts";
import { checkOutput, loadMesh, writeAtomically } from "../node/files.ts";
import { problemTemplate } from "../problem/template.ts";
import { onlyFile, override, readArguments } from "./arguments.ts";
import { print } from "./report.ts";

export async function initCommand(args: string[]): Promise<number> {
  const { values, files } = readArguments("init", args, { out: "string", equation: "string" });
  const file = onlyFile("init", files, "mesh");
  const out = values.out ?? `${parse(file).name}.json`;
  const { equation } = override({}, "equation", values.equation);
  const mesh = loadMesh(file);
  if (existsSync(out))
    throw new InputError(`${out} exists already, and is left as it is. Choose another name with --out.`);
  checkOutput(out, [file]);
  writeAtomically(out, problemTemplate(mesh, relative(dirname(out), file).split(sep).join("/"), equation));
  print(
    process.stdout,
    [...mesh.notes.map((note) => `Note: ${note}`), `Wrote ${out}. Edit it, and then run: equiflux solve ${out}`].join(
      "\n",
    ),
  );
  return 0;
}
