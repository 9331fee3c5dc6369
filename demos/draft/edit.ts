// Reads and changes one value in the text of a problem. The rest of the text, with its comments, stays as it is.

import { createScanner, findNodeAtLocation, getNodeValue, type Node, type ParseError, parseTree } from "jsonc-parser";

export type Path = readonly string[];
export type Values = Readonly<Record<string, unknown>>;

export const isMap = (value: unknown): value is Values =>
  typeof value === "object" && value !== null && !Array.isArray(value);
export const mapOf = (value: unknown): Values => (isMap(value) ? value : {});

function treeOf(text: string): Node | null {
  const errors: ParseError[] = [];
  try {
    const tree = parseTree(text, errors, { allowTrailingComma: true });
    return errors.length === 0 && tree?.type === "object" ? tree : null;
  } catch {
    return null;
  }
}

/** What the text says, whether or not that is a valid problem. Null if it is not a JSON object. */
export function valuesOf(text: string): Values | null {
  const tree = treeOf(text);
  return tree && getNodeValue(tree);
}

export function valueAt(values: unknown, path: Path): unknown {
  return path.reduce((part, key) => (isMap(part) && Object.hasOwn(part, key) ? part[key] : undefined), values);
}

/** JSON on one line. */
export function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (!isMap(value)) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, own]) => own !== undefined);
  return entries.length === 0
    ? "{}"
    : `{ ${entries.map(([key, own]) => `${inline(key)}: ${inline(own)}`).join(", ")} }`;
}

const endOf = ({ offset, length }: Node): number => offset + length;
const splice = (text: string, from: number, to: number, added: string = ""): string =>
  text.slice(0, from) + added + text.slice(to);
const lineStart = (text: string, at: number): number => text.lastIndexOf("\n", at - 1) + 1;

/** Where the comma after a node stands, or -1. */
function commaAfter(text: string, node: Node): number {
  const scanner = createScanner(text, true);
  scanner.setPosition(endOf(node));
  scanner.scan();
  return text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : -1;
}

function insert(text: string, object: Node, entry: string): string {
  const [last, close] = [object.children?.at(-1), endOf(object) - 1];
  const indent = (at: number): string => (/^[ \t]*/.exec(text.slice(lineStart(text, at), at)) as string[])[0];
  const isOnItsLine = lineStart(text, close) + indent(close).length === close;
  const at = isOnItsLine ? lineStart(text, close) : text.slice(0, close).trimEnd().length;
  const added = isOnItsLine
    ? `${indent(close)}  ${entry}${text.includes("\r\n") ? "\r\n" : "\n"}`
    : at < lineStart(text, close)
      ? null
      : ` ${entry}${at === close ? " " : ""}`;
  const longer = added === null ? splice(text, close, close, entry) : splice(text, at, at, added);
  return last && commaAfter(text, last) < 0 ? splice(longer, endOf(last), endOf(last), ",") : longer;
}

function remove(text: string, property: Node): string {
  const siblings = property.parent?.children as Node[];
  const [own, before] = [commaAfter(text, property), siblings[siblings.indexOf(property) - 1]];
  let shorter = splice(own < 0 ? text : splice(text, own, own + 1), property.offset, endOf(property));
  const start = lineStart(shorter, property.offset);
  const blank = /^[ \t]*\r?\n/.exec(shorter.slice(start))?.[0];
  if (blank) shorter = splice(shorter, start, start + blank.length);
  else if (shorter[property.offset] === " ") shorter = splice(shorter, property.offset, property.offset + 1);
  const comma = own < 0 && before ? commaAfter(text, before) : -1;
  return comma < 0 ? shorter : splice(shorter, comma, comma + 1);
}

/** Sets a value, and makes the objects on the way to it. `undefined` removes it. */
export function withValue(text: string, path: Path, value: unknown): string {
  const tree = treeOf(text);
  if (!tree) return text;
  const node = findNodeAtLocation(tree, [...path]);
  if (value === undefined) return node ? remove(text, node.parent as Node) : text;
  if (node) return splice(text, node.offset, endOf(node), inline(value));
  const [parentPath, key] = [path.slice(0, -1), path.at(-1) as string];
  const parent = findNodeAtLocation(tree, parentPath);
  if (parent?.type === "object") return insert(text, parent, `${inline(key)}: ${inline(value)}`);
  return withValue(text, parentPath, { [key]: value });
}
