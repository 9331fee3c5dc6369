// The workbench. The store holds the problem, the runner solves it, and each panel shows one of the two.

import { Controls } from "./controls.ts";
import { button, byId, element, notify, onClick } from "./dom.ts";
import type { Draft, NamedFile } from "./draft/draft.ts";
import { valuesOf } from "./draft/edit.ts";
import { fromLink, isLink } from "./draft/link.ts";
import { Store } from "./draft/store.ts";
import { EXAMPLES, type Example, loadExample } from "./examples.ts";
import { offerDownloads } from "./files/downloads.ts";
import { listenForFiles } from "./files/inlets.ts";
import { openMesh, type Recipient } from "./files/intake.ts";
import type { Candidate } from "./form/boundaries.ts";
import { Editor } from "./form/editor.ts";
import { BOX_PROBLEM, isMaxwell } from "./form/equation.ts";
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
  drawn: (text: string): void =>
    open({ name: "polygon.json", text, mesh: null }, "Click a side to give it a condition, and then Run.", false),
});
const editor = new Editor(store, (row) => board.highlight(row));
const controls = new Controls(store, runner, () => editor.focusFault());
const setDownloads = offerDownloads(store, helper, board.picture);
new Report(runner, (result) => {
  board.picture.isVector = isMaxwell(valuesOf(runner.job?.draft.text ?? ""));
  board.show(result);
  setDownloads(result);
});

const complain = (error: Error): void => notify(error.message, true);
const cards = EXAMPLES.map((example) =>
  element(
    "button",
    { type: "button", onclick: () => openExample(example).catch(complain) },
    element("strong", {}, example.title),
    element("span", {}, example.description),
  ),
);
byId("gallery").append(...cards);

/** The user's own problems that others have replaced, the newest last. */
const replaced: Draft[] = [];

function open(draft: Draft, message: string, runs: boolean, example: Example | null = null): void {
  if (!store.isExample) replaced.push(store.draft);
  board.picture.begin(example);
  for (const [k, card] of cards.entries()) card.ariaPressed = String(EXAMPLES[k] === example);
  store.open(draft, example !== null);
  notify(message);
  byId("replaced").replaceChildren(
    ...replaced
      .map((earlier, k) => button(`Back to ${earlier.name}`, () => open(replaced.splice(k, 1)[0], "", false)))
      .reverse(),
  );
  if (runs) controls.start(false, false);
}

async function openExample(example: Example): Promise<void> {
  open(await loadExample(example), "", true, example);
}

/** The address loses the link, so that a reload brings back the draft with its later edits. */
async function openLink(): Promise<void> {
  const draft = await fromLink(location.hash);
  history.replaceState(null, "", location.pathname + location.search);
  open(draft, `Opened ${draft.name} from the link.`, true);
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
onClick("new-box", () =>
  open(
    { name: "box.json", text: BOX_PROBLEM, mesh: null },
    "Click a face to give it a condition, and then Run.",
    false,
  ),
);
onClick("given-mesh", () => openMesh(controls.offered, recipient).catch(complain));
addEventListener("hashchange", () => isLink(location.hash) && openLink().catch(complain));

async function begin(): Promise<void> {
  await supplyDevices((graphics) => {
    board.picture.useDevice(graphics.device);
    controls.useGraphics(graphics);
  });
  const kept = await store.kept();
  // The user may have been quicker.
  if (!store.isExample || cards.some(({ ariaPressed }) => ariaPressed === "true")) return;
  if (kept) open(kept, `${kept.name} is as you left it.`, false);
  const failure = isLink(location.hash) ? await openLink().catch((error: Error) => error) : null;
  if (store.isExample) await openExample(EXAMPLES[0]);
  if (failure) throw failure;
}

begin().catch(complain);
