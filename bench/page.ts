// The benchmark of the product alone, in a browser.

import plateText from "../demos/examples/heat-spreader.msh?raw";
import { readMesh } from "../src/index.ts";
import { type Measurement, measure, median, openBackend, warmUp } from "./measure.ts";
import { COLUMNS, type Row } from "./table.ts";
import { type MeshInput, plateInput, refinedTo, squareInput } from "./workloads.ts";

const form = document.querySelector("form") as HTMLFormElement;
const table = document.querySelector("table") as HTMLTableElement;
const [status, json, button] = ["[role=status]", "pre", "button"].map(
  (selector) => document.querySelector(selector) as HTMLElement,
);
// A page cannot see its peak memory.
const columns = Object.entries(COLUMNS).filter(([title]) => title !== "peak MB");

const MESHES: Readonly<Record<string, (unknowns: number, degree: number) => MeshInput>> = {
  square: squareInput,
  plate: (unknowns, degree) => plateInput(refinedTo(readMesh(plateText), (2 * unknowns) / degree ** 2)),
};

function addLine(tag: "th" | "td", cells: readonly string[]): void {
  table.insertRow().append(...cells.map((textContent) => Object.assign(document.createElement(tag), { textContent })));
}

async function run(unknowns: number, names: readonly ("cpu" | "webgpu")[]): Promise<string> {
  const rows: Row[] = [];
  const versions: Record<string, string> = {};
  table.replaceChildren();
  addLine(
    "th",
    columns.map(([title]) => title),
  );
  for (const solver of names) {
    const { backend, close } = await openBackend(solver);
    versions[solver] = backend.description;
    try {
      for (const [mesh, make] of Object.entries(MESHES)) {
        for (const degree of [1, 2, 4]) {
          status.textContent = `Measuring the ${mesh} at degree ${degree} on ${backend.description}.`;
          await warmUp(backend, degree);
          const input = make(unknowns, degree);
          const runs: Measurement[] = [];
          while (runs.length < 3) runs.push(await measure(backend, input, degree));
          const row = { mesh, degree, solver, ...median(runs) };
          rows.push(row);
          addLine(
            "td",
            columns.map(([, cell]) => cell(row)),
          );
          json.textContent = JSON.stringify({ browser: navigator.userAgent, versions, rows }, null, 2);
        }
      }
    } finally {
      close();
    }
  }
  return `Done, on ${Object.values(versions).join(" and ")}.`;
}

form.addEventListener("submit", async (event: SubmitEvent): Promise<void> => {
  event.preventDefault();
  const choices = new FormData(form);
  button.toggleAttribute("disabled", true);
  status.textContent = await run(
    Number(choices.get("unknowns")),
    choices.has("cpu") ? ["cpu", "webgpu"] : ["webgpu"],
  ).catch((error: Error) => error.message);
  button.toggleAttribute("disabled", false);
});
