// The workbench. The store holds the problem, the runner solves it, and each panel shows one of the two.

import { Controls } from "./controls.ts";
import { button, byId, element, notify, onClick } from "./dom.ts";
import type { Draft, NamedFile } from "./draft/draft.ts";
import { fromLink, isLink, type Look } from "./draft/link.ts";
import { Store } from "./draft/store.ts";
import { EXAMPLES, type Example, loadExample } from "./examples.ts";
import { offerDownloads } from "./files/downloads.ts";
import { listenForFiles } from "./files/inlets.ts";
import { openMesh, type Recipient } from "./files/intake.ts";
import type { Candidate } from "./form/boundaries.ts";
import { Editor } from "./form/editor.ts";
import { BOX_PROBLEM } from "./form/equation.ts";
import { Board } from "./picture/board.ts";
import { supplyDevices } from "./picture/device.ts";
import { Report } from "./report/report.ts";
import type { Helper } from "./work/helper.ts";
import { Runner } from "./work/runner.ts";
import { startHelper, Thread } from "./work/thread.ts";

const store = new Store();
const runner = new Runner();
const helper = new Thread<Helper>(startHelper);
const board: Board = new Board(store, {
  select: (row: string | null, candidate: Candidate | null): void => editor.select(row, candidate),
  drawn: (text: string): void => openBlank("polygon.json", text, "side"),
});
const editor = new Editor(store, (row) => board.highlight(row));
const controls = new Controls(store, runner, {
  fault: (): void => editor.focusFault(),
  stopOpening: (): void => helper.end("The file was not opened, since you stopped it."),
});
const setDownloads = offerDownloads(store, helper, board.picture);
new Report(runner, (result) => {
  board.show(result);
  setDownloads(result);
});

const complain = (error: Error): void => notify(error.message, true);
const inTurn = (work: () => unknown): void => void store.inTurn(work).catch(complain);
const cards = EXAMPLES.map((example) =>
  element(
    "button",
    { type: "button", onclick: () => inTurn(() => openExample(example)) },
    element("strong", {}, example.title),
    element("span", {}, example.description),
  ),
);
byId("gallery").append(...cards);

/** The user's own problems that others have replaced, the newest last. */
const replaced: Draft[] = [];

function open(draft: Draft, message: string, runs: boolean, example: Example | null = null, look?: Look): void {
  if (!store.isExample) replaced.push(store.draft);
  board.picture.begin(example, look);
  for (const [k, card] of cards.entries()) card.ariaPressed = String(EXAMPLES[k] === example);
  store.open(draft, example !== null);
  notify(message);
  byId("replaced").replaceChildren(
    ...replaced.map((earlier) => button(`Back to ${earlier.name}`, () => inTurn(() => reopen(earlier)))).reverse(),
  );
  if (runs) controls.start(false, false);
}

function reopen(draft: Draft): void {
  if (replaced.includes(draft)) open(replaced.splice(replaced.indexOf(draft), 1)[0], "", false);
}

function openBlank(name: string, text: string, part: "side" | "face"): void {
  inTurn(() => open({ name, text, mesh: null }, `Click a ${part} to give it a condition, and then Run.`, false));
}

async function openExample(example: Example): Promise<void> {
  open(await loadExample(example), "", true, example);
}

/** The address loses the link, so that a reload brings back the draft with its later edits. */
async function openLink(fragment: string): Promise<void> {
  const { look, ...draft } = await fromLink(fragment);
  history.replaceState(null, "", location.pathname + location.search);
  open(draft, `Opened ${draft.name} from the link.`, true, null, look);
}

const recipient: Recipient = {
  store,
  helper,
  open,
  offer(files: readonly NamedFile[], fields: readonly string[], runs: boolean): void {
    controls.offer(files, fields);
    notify(
      runs
        ? ""
        : `Opened ${files[0].name}. Set up the problem, and then Run; or Certify, if its values at the nodes are a solution.`,
    );
    if (runs) controls.start(true, false);
  },
};
listenForFiles(recipient);
onClick("new-box", () => openBlank("box.json", BOX_PROBLEM, "face"));
onClick("given-mesh", () => {
  const { offered } = controls;
  inTurn(() => openMesh(offered, recipient));
});
addEventListener("hashchange", () => {
  const { hash } = location;
  if (isLink(hash)) inTurn(() => openLink(hash));
});

async function begin(): Promise<void> {
  // The user may have been quicker.
  if (!store.isExample || cards.some(({ ariaPressed }) => ariaPressed === "true")) return;
  const kept = await store.kept();
  if (kept) open(kept, `${kept.name} is as you left it.`, false);
  const failure = isLink(location.hash) ? await openLink(location.hash).catch((error: Error) => error) : null;
  if (store.isExample) await openExample(EXAMPLES[0]);
  if (failure) throw failure;
}

supplyDevices((graphics) => {
  board.picture.useDevice(graphics.device);
  controls.useGraphics(graphics);
}).then(() => inTurn(begin), complain);
