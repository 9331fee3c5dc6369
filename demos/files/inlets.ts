// The ways in for files: dropped anywhere on the page, or chosen with a button.

import { byId, notify, onClick } from "../dom.ts";
import { type Recipient, takeFiles } from "./intake.ts";

export function listenForFiles(recipient: Recipient): void {
  const take = (files: readonly File[], asSolution: boolean): void => {
    if (files.length === 0) return;
    const read = (): Promise<void> => {
      notify(`Reading ${files[0].name}…`);
      return takeFiles(files, recipient, asSolution);
    };
    recipient.store.inTurn(read).catch((error: Error) => notify(error.message, true));
  };
  for (const id of ["open", "certify"]) {
    const input = byId<HTMLInputElement>(`${id}-files`);
    onClick(id, () => input.click());
    input.onchange = (): void => {
      take([...(input.files ?? [])], id === "certify");
      input.value = "";
    };
  }
  for (const kind of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(kind, (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", kind === "dragover");
      if (kind === "drop") take([...event.dataTransfer.files], false);
    });
  }
}
