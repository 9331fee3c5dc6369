// Runs the chosen example, and shows each step as it ends.

import { describeAdapter, requireAdapter } from "../src/backend/select.ts";
import { AbortError, type Result, solve } from "../src/index.ts";
import { DEFAULTS } from "../src/problem/schema.ts";
import { byId, textElement } from "./dom.ts";
import { EXAMPLES, loadExample } from "./examples.ts";
import { Pictures } from "./pictures.ts";
import { stepFigures, verdict } from "./wording.ts";

const chooser = byId<HTMLSelectElement>("example");
const runButton = byId<HTMLButtonElement>("run");
const stopButton = byId<HTMLButtonElement>("stop");

let gpu: { readonly device: GPUDevice; readonly pictures: Pictures } | null = null;
let controller = new AbortController();
let lastRun: Promise<void> = Promise.resolve();

function doWithoutGpu(reason: string): void {
  gpu?.pictures.destroy();
  gpu = null;
  byId("adapter").textContent = `${reason}, so nothing is drawn and problems are solved on the CPU.`;
}

/** A software adapter is taken too, since the page is there to show the shaders. */
async function openGpu(): Promise<void> {
  const adapter = await requireAdapter();
  const device = await adapter.requestDevice();
  gpu = { device, pictures: new Pictures(device) };
  byId("adapter").textContent = `Solving and drawing with WebGPU on ${describeAdapter(adapter.info)}.`;
  device.lost.then(() => doWithoutGpu("The WebGPU device was lost"));
}

function showTable(steps: Result["steps"]): void {
  const rows = steps.map((step, k) => stepFigures(step, k + 1));
  const rowOf = (tag: "th" | "td", texts: readonly string[]): HTMLElement => {
    const row = document.createElement("tr");
    row.append(...texts.map((text) => textElement(tag, text)));
    return row;
  };
  byId("headings").replaceChildren(rowOf("th", Object.keys(rows[0] ?? {})));
  // The newest step stands first, where it is seen without scrolling.
  byId("steps").replaceChildren(...rows.reverse().map((row) => rowOf("td", Object.values(row))));
}

function showVerdict(sentence: string, notes: readonly string[] = []): void {
  byId("verdict").textContent = sentence;
  byId("notes").replaceChildren(...notes.map((note) => textElement("li", note)));
}

function setRunning(running: boolean): void {
  const [enabled, disabled] = running ? [stopButton, runButton] : [runButton, stopButton];
  enabled.disabled = false;
  // A disabled button would drop the keyboard's focus.
  if (document.activeElement === disabled) enabled.focus();
  disabled.disabled = true;
}

async function run(signal: AbortSignal): Promise<void> {
  const example = EXAMPLES[chooser.selectedIndex];
  byId("description").textContent = example.description;
  byId("command").textContent = `node dist/cli.js solve demos/examples/${example.file}`;
  gpu?.pictures.clear();
  showTable([]);
  showVerdict("Solving…");
  setRunning(true);
  try {
    const problem = await loadExample(example);
    const onStep = (_: unknown, result: Result): void => {
      showTable(result.steps);
      gpu?.pictures.show(example, result, problem.tolerance ?? DEFAULTS.tolerance);
    };
    const result = await solve(problem, { ...(gpu ? { device: gpu.device } : { backend: "cpu" }), signal, onStep });
    showVerdict(verdict(result), result.notes);
  } catch (error) {
    if (!(error instanceof AbortError)) showVerdict(`The run failed: ${(error as Error).message}`);
    else if (error.result) showVerdict(`Stopped. ${verdict(error.result)}`, error.result.notes);
    else showVerdict("Stopped before the first step ended.");
  } finally {
    setRunning(false);
  }
}

/** Waits for the cancelled run to end, so that two never write to the page at once. */
function restart(): void {
  controller.abort();
  controller = new AbortController();
  const { signal } = controller;
  lastRun = lastRun.then(() => run(signal));
}

await openGpu().catch(() => doWithoutGpu("WebGPU is not available in this browser"));
chooser.append(...EXAMPLES.map(({ title }) => textElement("option", title)));
chooser.addEventListener("change", restart);
runButton.addEventListener("click", restart);
stopButton.addEventListener("click", () => controller.abort());
restart();
