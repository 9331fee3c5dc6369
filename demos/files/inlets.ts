// The ways in for files: dropped anywhere on the page, or chosen with a button.

import { byId, notify, onClick } from "../dom.ts";
import { type Recipient, takeFiles } from "./intake.ts";

export function listenForFiles(recipient: Recipient): void {
  let queue: Promise<void> = Promise.resolve();
  const take = (files: readonly File[], asSolution: boolean): void => {
    if (files.length === 0) return;
    notify(`Reading ${files[0].name}…`);
    queue = queue
      .then(() => takeFiles(files, recipient, asSolution))
      .catch((error: Error) => notify(error.message, true));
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
