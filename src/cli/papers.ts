// equiflux papers

import type { BackendChoice } from "../backend/select.ts";
import { PAPERS } from "../problem/papers/index.ts";
import type { Experiment } from "../problem/papers/paper.ts";
import { solve, withBackend } from "../problem/solve.ts";
import { chosenNames, readArguments } from "./arguments.ts";
import { alignRows, print, printJson } from "./report.ts";

function show(value: string | number | null): string {
  if (typeof value !== "number") return value ?? "-";
  return Number.isInteger(value)
    ? String(value)
    : Math.abs(value) < 0.1
      ? value.toExponential(2)
      : value < 1000
        ? value.toPrecision(3)
        : value.toFixed(0);
}

export async function papersCommand(args: string[]): Promise<number> {
  const { values, files: given } = readArguments("papers", args, { json: "boolean", backend: "string" });
  const names = chosenNames(given, Object.keys(PAPERS), "paper");
  const out = values.json ? process.stderr : process.stdout;
  const found: Record<string, Experiment[]> = {};
  await withBackend({ backend: values.backend as BackendChoice | undefined }, async (backend) => {
    print(out, `Backend: ${backend.name} (${backend.description})`);
    for (const name of names) {
      found[name] = [];
      print(out, `\n${PAPERS[name].title}`);
      for await (const experiment of PAPERS[name].repeat((problem) => solve(problem, { backend }), backend)) {
        const { title, rows, remark } = experiment;
        found[name].push(experiment);
        const table = alignRows(
          rows.map((row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, show(value)]))),
        );
        print(out, ["", title, table, ...(remark ? [remark] : [])].join("\n"));
      }
    }
  });
  if (values.json) printJson(found);
  return 0;
}
