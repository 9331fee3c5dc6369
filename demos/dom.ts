// Every element is made here, and strings become text nodes, so no text of the user's can become markup.

type Child = Node | string | null | false;

export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.filter((child) => child !== null && child !== false));
  return made;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function button(label: string, onclick: () => unknown): HTMLButtonElement {
  return element("button", { type: "button", onclick }, label);
}

/** A disabled button would drop the keyboard's focus. */
export function enable(id: string, isEnabled: boolean): void {
  byId(id).ariaDisabled = String(!isEnabled);
}

export function onClick(id: string, act: () => unknown): void {
  byId(id).onclick = (): unknown => byId(id).ariaDisabled !== "true" && act();
}

/** Screen readers repeat a live region whenever it is written, so an equal text is not. */
export function say(id: string, text: string): void {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** One line for what just happened, with buttons for what can be done about it. */
export function notify(text: string, isError: boolean = false, ...actions: HTMLElement[]): void {
  const notice = byId("notice");
  notice.className = isError ? "fault" : "";
  notice.replaceChildren(...(text ? [element("span", {}, text), ...actions, button("Dismiss", () => notify(""))] : []));
}
