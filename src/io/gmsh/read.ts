// Walks the sections of a Gmsh file. The format is set out in the Gmsh manual, under "MSH file format".

import { InputError, showList } from "../../errors.ts";
import { periodicNote } from "../content.ts";
import { Scanner } from "../scanner.ts";
import { decodeUtf8, showText } from "../text.ts";
import { Content } from "./content.ts";
import { DATA_SECTIONS, readDataHead } from "./data.ts";
import { BinaryFields, type Fields, TextFields } from "./fields.ts";
import { settleGroups } from "./groups.ts";
import { Version2 } from "./version2.ts";
import { Version4 } from "./version4.ts";

interface Format {
  readonly version: number;
  /** The width of a real number, or in 4.1 of a size. */
  readonly dataSize: number;
  readonly littleEndian: boolean;
}

/** `wasText` tells that the bytes come from a string, which cannot have kept binary data intact. */
export function readGmsh(bytes: Uint8Array, name: string, wasText: boolean, keepsData: boolean): Content {
  const scanner = new Scanner(bytes, name, "Copy the file again, or save it again from Gmsh.");
  const format = readFormat(scanner);
  if (scanner.binary && wasText) {
    throw new InputError(`${name}: this is a binary file given as a string. Give its bytes, as a Uint8Array.`);
  }
  const start = scanner.position;
  const read = (longBytes: number): Content => {
    scanner.position = start;
    return readSections(scanner, format, longBytes, new Content("Gmsh", "", keepsData));
  };
  // Binary 4.0 writes counts as C's unsigned long, four bytes on Windows and eight elsewhere, and does not say which.
  const content = scanner.binary && format.version === 4 ? readEitherWidth(read) : read(format.dataSize);
  settleGroups(content, name);
  return content;
}

function readEitherWidth(read: (longBytes: number) => Content): Content {
  try {
    return read(8);
  } catch (fault) {
    try {
      return read(4);
    } catch {
      throw fault;
    }
  }
}

function readFormat(scanner: Scanner): Format {
  let section = nextSection(scanner);
  for (; section === "$Comments"; section = nextSection(scanner)) skipSection(scanner, section);
  if (section !== "$MeshFormat") scanner.fail("only comments may come before the $MeshFormat section.");
  const version = scanner.real("the version");
  if (![2, 2.1, 2.2, 4, 4.1].includes(version)) {
    scanner.fail(`MSH ${version} cannot be read.`, 'Save the mesh as MSH 4.1 or 2.2, with "gmsh -format msh41".');
  }
  const fileType = scanner.integer("the file type");
  if (fileType !== 0 && fileType !== 1) scanner.fail(`the file type is ${fileType}, not 0 (text) or 1 (binary).`);
  const dataSize = scanner.integer("the data size");
  let littleEndian = true;
  if (fileType === 1) {
    if (dataSize !== 4 && dataSize !== 8) scanner.fail(`the data size is ${dataSize}, not 4 or 8.`);
    scanner.skipLine();
    scanner.binary = true;
    const one = new BinaryFields(scanner, true, 4, 8).integer("the mark of the byte order");
    if (one !== 1 && one !== 1 << 24) scanner.fail("the file says it is binary, but has no mark of its byte order.");
    littleEndian = one === 1;
  }
  scanner.expect("$EndMeshFormat");
  return { version, dataSize, littleEndian };
}

function readSections(
  scanner: Scanner,
  { version, dataSize, littleEndian }: Format,
  longBytes: number,
  content: Content,
): Content {
  const fields: Fields = scanner.binary
    ? new BinaryFields(scanner, littleEndian, version < 4 ? 4 : longBytes, version < 4 ? dataSize : 8)
    : new TextFields(scanner);
  const reader =
    version < 4 ? new Version2(scanner, fields, content) : new Version4(scanner, fields, content, version === 4);
  const seen = new Set<string>();
  for (let section = nextSection(scanner); section; section = nextSection(scanner)) {
    seen.add(section);
    const on = DATA_SECTIONS.get(section);
    if (on && content.keepsData) content.arrays.push(readDataHead(scanner, fields, on));
    if (section === "$PhysicalNames") readNames(scanner, content);
    if (section === "$PhysicalNames" || reader.read(section)) scanner.expect(endOf(section));
    else skipSection(scanner, section);
  }
  if (!seen.has("$Nodes") && !seen.has("$ParametricNodes")) scanner.fail("the file ends without a $Nodes section.");
  if (!seen.has("$Elements")) scanner.fail("the file ends without an $Elements section.");
  if (seen.has("$Periodic")) content.notes.push(periodicNote);
  return content;
}

/** Moves to the body of the next section and returns its heading. Gmsh allows any text between sections. */
function nextSection(scanner: Scanner): string | null {
  scanner.section = null;
  for (; !scanner.atEnd(); scanner.skipLine()) {
    if (scanner.bytes[scanner.position] !== "$".charCodeAt(0)) continue;
    const word = scanner.word();
    if (word.startsWith("$End")) scanner.fail(`${showText(word)} closes a section that was never opened.`);
    scanner.skipLine();
    scanner.section = /^\$\w{1,40}$/.test(word) ? word : showText(word);
    return word;
  }
  return null;
}

function endOf(section: string): string {
  return `$End${section.slice(1)}`;
}

function skipSection(scanner: Scanner, section: string): void {
  if (!scanner.skipPast(endOf(section))) scanner.fail(`the section is never closed by ${showText(endOf(section))}.`);
}

/** Names are text even in a binary file. MSH 2.0 gives no dimension, so its names hold for lines and cells alike. */
function readNames(scanner: Scanner, content: Content): void {
  const guessed: string[] = [];
  for (let left = scanner.integer("the number of names"); left > 0; left--) {
    const first = scanner.integer("the dimension of a physical group");
    const start = scanner.position;
    const rest = scanner.restOfLine();
    const [, second, text] = /^(?:([-+]?\d+)(?:\s+|(?=")))?(.*)$/s.exec(rest) ?? [];
    const name = text.startsWith('"') ? /^"(.*)"/s.exec(text)?.[1] : text;
    if (name === undefined) scanner.fail(`the name ${showText(text.slice(1))} has no closing quote.`, "Add it.");
    if (name === "") continue;
    if (decodeUtf8(scanner.bytes.subarray(start, scanner.position)) === null) guessed.push(showText(name));
    for (const dimension of second === undefined ? [1, 2, 3] : [first]) {
      content.elements(dimension)?.names.set(Math.abs(Number(second ?? first)), name);
    }
  }
  if (guessed.length === 0) return;
  content.notes.push(
    `Names that are not UTF-8 were read as Windows-1252: ${showList(guessed)}. If they look wrong, save the .geo ` +
      "file as UTF-8 and mesh again.",
  );
}
