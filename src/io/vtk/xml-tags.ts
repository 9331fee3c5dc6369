// The tags of an XML file. A VTU with raw data appended is not well-formed XML, and its arrays are too long for
// strings, so an XML library will not do. Nothing is fetched, and no entity is defined.

import type { Scanner } from "../scanner.ts";
import { decodeText } from "../text.ts";

export interface XmlTag {
  /** With a slash before it, if the tag closes an element. */
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  /** Whether it opens an element that has content. */
  readonly isOpen: boolean;
}

const [OPEN, CLOSE, QUOTE, APOSTROPHE] = [..."<>\"'"].map((character) => character.charCodeAt(0));
const LONGEST_TAG = 2 ** 14;
const ENTITIES: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function unescapeXml(text: string): string {
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(x[\da-f]{1,5}|\d{1,6}));/gi, (whole, name, code) =>
    name ? (ENTITIES[name] ?? whole) : String.fromCodePoint(Number(`0${code}`)),
  );
}

function skipComment(scanner: Scanner): void {
  const { bytes } = scanner;
  let end = scanner.position + 5;
  do end = bytes.indexOf(CLOSE, end + 1);
  while (end >= 0 && decodeText(bytes.subarray(end - 2, end)) !== "--");
  if (end < 0) scanner.fail("a comment is never closed.");
  scanner.position = end + 1;
}

/** Moves past the next tag, or returns null if there is none. */
export function nextTag(scanner: Scanner): XmlTag | null {
  const { bytes } = scanner;
  for (let start = bytes.indexOf(OPEN, scanner.position); start >= 0; start = bytes.indexOf(OPEN, scanner.position)) {
    scanner.position = start;
    if (decodeText(bytes.subarray(start, start + 4)) === "<!--") {
      skipComment(scanner);
      continue;
    }
    let end = start;
    for (let quote = 0; quote !== 0 || bytes[end] !== CLOSE; end++) {
      if (end >= bytes.length || end - start > LONGEST_TAG)
        scanner.fail("a tag is never closed, so the file is cut short or damaged.");
      if (bytes[end] === quote) quote = 0;
      else if (quote === 0 && (bytes[end] === QUOTE || bytes[end] === APOSTROPHE)) quote = bytes[end];
    }
    scanner.position = end + 1;
    const text = decodeText(bytes.subarray(start + 1, end));
    if (/^[?!]/.test(text)) continue;
    const pairs = [...text.matchAll(/\s([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g)];
    return {
      name: /^\/?[\w:]*/.exec(text)?.[0] ?? "",
      attributes: new Map(pairs.map(([, key, double, single]) => [key, unescapeXml(double ?? single)])),
      isOpen: !text.startsWith("/") && !text.endsWith("/"),
    };
  }
  return null;
}
