// An Abaqus input file is a list of keyword lines, each with options and with lines of comma-separated data.

import type { Scanner } from "../scanner.ts";

export interface Block {
  /** In upper case, with single spaces. */
  readonly keyword: string;
  /** By name in upper case. One without a value has "". */
  readonly options: ReadonlyMap<string, string>;
  /** Where the keyword line begins, and where the data begin and end. */
  readonly heading: number;
  readonly start: number;
  readonly end: number;
}

const [STAR, COMMA] = ["*", ","].map((character) => character.charCodeAt(0));

/** The fields of a line of text. A quoted one may hold commas. */
export function splitFields(line: string): string[] {
  return (line.match(/(?:"[^"]*"|[^,])+/g) ?? [])
    .map((field) => field.replaceAll('"', "").trim())
    .filter((field) => field !== "");
}

export function findBlocks(scanner: Scanner): Block[] {
  const { bytes } = scanner;
  const found: Omit<Block, "end">[] = [];
  for (; !scanner.atEnd(); scanner.skipLine()) {
    const heading = scanner.position;
    if (bytes[heading] !== STAR || bytes[heading + 1] === STAR) continue;
    let line = scanner.restOfLine();
    // A comma at the end continues the options on the next line, unless that begins with data or a keyword.
    while (line.endsWith(",") && line.length < 4096) {
      const lineEnd = scanner.position;
      scanner.atEnd();
      const more = scanner.restOfLine();
      if (!/^[a-z]\w*\s*=|^(generate|internal|unsorted)\b/i.test(more)) {
        scanner.position = lineEnd;
        break;
      }
      line += more;
    }
    const [keyword = "", ...fields] = splitFields(line.slice(1));
    const options = fields.map((field): [string, string] => [
      field.split("=")[0].trim().toUpperCase(),
      field.split("=").slice(1).join("=").trim(),
    ]);
    found.push({
      keyword: keyword.toUpperCase().replace(/\s+/g, " "),
      options: new Map(options),
      heading,
      start: scanner.position,
    });
  }
  return found.map((block, k) => ({ ...block, end: found[k + 1]?.heading ?? bytes.length }));
}

/** Moves to the next line of a block's data, and says whether there is one. */
export function nextLine(scanner: Scanner, { end }: Block): boolean {
  while (!scanner.atEnd() && scanner.position < end && scanner.bytes[scanner.position] === STAR) scanner.skipLine();
  return scanner.position < end;
}

/** Moves past the comma after a field, and says whether the line has another field. */
export function nextField(scanner: Scanner): boolean {
  if (!scanner.atLineEnd() && scanner.bytes[scanner.position] === COMMA) scanner.position++;
  return !scanner.atLineEnd();
}

/** The numbers on the rest of a line, from a field's start. An empty field is zero. */
export function readReals(scanner: Scanner, what: string): number[] {
  const values: number[] = [];
  do values.push(scanner.bytes[scanner.position] === COMMA ? 0 : scanner.real(what));
  while (nextField(scanner) && values.length < 8);
  return values;
}
