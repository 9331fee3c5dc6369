// The ways out: files, and a link.

import type { Result } from "equiflux";
import { byId, element, enable, notify, onClick } from "../dom.ts";
import { stemOf } from "../draft/draft.ts";
import { toLink } from "../draft/link.ts";
import type { Store } from "../draft/store.ts";
import type { Picture } from "../picture/picture.ts";
import type { Helper } from "../work/helper.ts";
import type { Thread } from "../work/thread.ts";

function save(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function share({ draft }: Store, { look }: Picture): Promise<void> {
  const { fragment, lacksMesh } = await toLink(draft, look);
  const value = new URL(fragment, location.href).href;
  const isCopied = await navigator.clipboard?.writeText(value).then(
    () => true,
    () => false,
  );
  const box = element("input", { value, readOnly: true, ariaLabel: "Link" });
  const content = lacksMesh
    ? "the problem, but not the mesh, which is too large: send that beside it"
    : `the problem${draft.mesh ? " and its mesh" : ""}`;
  notify(`${isCopied ? "Copied. " : ""}The link holds ${content}.`, false, box);
  box.select();
}

/** Returns what to call with the result that is shown. */
export function offerDownloads(
  store: Store,
  helper: Thread<Helper>,
  picture: Picture,
): (result: Result | null) => void {
  let shown: Result;
  const named = (ending: string): string => stemOf(store.draft.name) + ending;
  const actions: Readonly<Record<string, () => Promise<void> | void>> = {
    "save-vtu": async () => save(named(".vtu"), await helper.call((remote) => remote.vtu(shown.toData()))),
    "save-png": async () => save(named(".png"), await picture.view.toPng(picture.caption)),
    "save-csv": () => save(named(".csv"), shown.toCsv()),
    "save-lines": () => save(named("-lines.csv"), shown.linesToCsv()),
    "save-problem": () => save(store.draft.name, store.draft.text),
    "save-mesh": () => {
      for (const { name, bytes } of store.draft.mesh?.files ?? []) save(name, bytes);
    },
    share: () => share(store, picture),
  };
  for (const [id, act] of Object.entries(actions))
    onClick(id, () =>
      Promise.resolve()
        .then(act)
        .catch((error: Error) => notify(error.message, true)),
    );
  store.addEventListener("change", () => Object.assign(byId("save-mesh"), { hidden: !store.draft.mesh }));
  return (result: Result | null): void => {
    if (result) shown = result;
    for (const id of ["save-vtu", "save-csv"]) enable(id, result !== null);
  };
}
