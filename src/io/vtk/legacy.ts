// The legacy VTK format up to version 5.1, as text or big-endian binary: unstructured grids and polygonal data.

import { concatenate } from "../../element/table.ts";
import { MeshContent } from "../content.ts";
import { Scanner } from "../scanner.ts";
import { showText } from "../text.ts";
import { addCells, CELL, type CellArray, dataArray, nameTag } from "./grid.ts";
import { fromBytes, fromText, numberType } from "./numbers.ts";

/** The lists of polygonal data, in the order that their cell data have. */
const POLY_LISTS: ReadonlyMap<string, number> = new Map([
  ["VERTICES", CELL.polyVertex],
  ["LINES", CELL.polyLine],
  ["POLYGONS", CELL.polygon],
  ["TRIANGLE_STRIPS", CELL.strip],
]);
/** Unused attributes that are a name, a type and so many numbers for each point or cell. */
const WIDTHS: ReadonlyMap<string, number> = new Map(
  Object.entries({ NORMALS: 3, TENSORS: 9, TENSORS6: 6, GLOBAL_IDS: 1, PEDIGREE_IDS: 1, EDGE_FLAGS: 1 }),
);

interface CellList {
  readonly connectivity: Float64Array;
  readonly ends: Float64Array;
}

class LegacyReader {
  points: Float64Array | null = null;
  types: Float64Array | null = null;
  readonly lists = new Map<string, CellList>();
  readonly arrays: CellArray[] = [];
  /** What the attributes that follow are about, and how many of those there are. */
  private subject = { keyword: "", count: 0 };

  constructor(
    private readonly scanner: Scanner,
    readonly content: MeshContent,
  ) {}

  readSection(keyword: string): void {
    const { scanner, subject } = this;
    const count = (): number => scanner.count("a count");
    const width = WIDTHS.get(keyword);
    if (keyword === "POINTS") this.points = this.array(3 * count(), scanner.word()).values();
    else if (keyword === "CELLS" || POLY_LISTS.has(keyword)) this.lists.set(keyword, this.cellList(count(), count()));
    else if (keyword === "CELL_TYPES") this.types = this.array(count(), "int").values();
    else if (keyword === "POINT_DATA" || keyword === "CELL_DATA") this.subject = { keyword, count: count() };
    else if (keyword === "FIELD") this.readField();
    else if (keyword === "SCALARS") this.readScalars();
    else if (keyword === "VECTORS") this.keep(scanner.word(), 3, 3 * subject.count, scanner.word());
    else if (keyword === "METADATA") this.skipMetadata();
    else if (width || ["TEXTURE_COORDINATES", "COLOR_SCALARS", "LOOKUP_TABLE"].includes(keyword)) {
      scanner.skipWord();
      const length = keyword === "LOOKUP_TABLE" ? 4 * count() : subject.count * (width ?? count());
      this.array(length, width || keyword === "TEXTURE_COORDINATES" ? scanner.word() : "unsigned_char");
    } else
      scanner.fail(`expected a keyword but found ${showText(keyword)}, so this place or a count before it is wrong.`);
  }

  private isNext(keyword: string): boolean {
    const { scanner } = this;
    const start = scanner.position;
    if (scanner.word().toUpperCase() === keyword) return true;
    scanner.position = start;
    return false;
  }

  /** Moves past an array, which can be read later. So text such as "nan" harms only an array that is used. */
  private array(length: number, typeName: string): Omit<CellArray, "name"> {
    const scanner: Scanner = this.scanner;
    const type = numberType(typeName);
    if (!type) scanner.fail(`arrays of type ${showText(typeName)} cannot be read.`, "Leave the array out.");
    if (scanner.binary) scanner.skipLine();
    scanner.expectRoom(length, scanner.binary ? type.bytes : 2, "numbers");
    const start = scanner.take(scanner.binary ? length * type.bytes : 0, "the numbers");
    for (let k = 0; !scanner.binary && k < length; k++) {
      if (scanner.atEnd()) scanner.expectRoom(length - k, 2, "more numbers");
      scanner.skipWord();
    }
    const values = (): Float64Array => {
      if (scanner.binary) return fromBytes(scanner.bytes.subarray(start, start + length * type.bytes), type, false);
      const back = scanner.position;
      scanner.position = start;
      const numbers = fromText(scanner, type, (count) => count < length);
      scanner.position = back;
      return numbers;
    };
    return { isInteger: type.isInteger, values };
  }

  /** Version 5 has offsets and connectivity. Before it, each cell's points follow their count. */
  private cellList(count: number, length: number): CellList {
    const { scanner } = this;
    if (this.isNext("OFFSETS")) {
      const ends = this.array(count, scanner.word()).values().subarray(1);
      if (!this.isNext("CONNECTIVITY")) scanner.expect("CONNECTIVITY");
      return { ends, connectivity: this.array(length, scanner.word()).values() };
    }
    if (count > length) scanner.fail(`${count} cells cannot fit a list of ${length} numbers.`);
    const list = this.array(length, "int").values();
    const ends = new Float64Array(count);
    let [from, to] = [0, 0];
    for (let cell = 0; cell < count; cell++) {
      const size = list[from++];
      if (!(size >= 0 && from + size <= length))
        scanner.fail(`cell ${cell} reaches beyond the list of ${length} numbers.`);
      for (let k = 0; k < size; k++) list[to++] = list[from++];
      ends[cell] = to;
    }
    return { ends, connectivity: list.subarray(0, to) };
  }

  private keep(encodedName: string, width: number, length: number, typeName: string): void {
    const array = this.array(length, typeName);
    const name = encodedName.replace(/%([0-7][\da-f])/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    if (this.subject.keyword === "CELL_DATA" && width === 1) this.arrays.push({ name, ...array });
    if (this.subject.keyword !== "") {
      const { content, scanner } = this;
      const on = this.subject.keyword === "POINT_DATA" ? "nodes" : "cells";
      content.arrays.push(
        dataArray(
          name,
          width,
          on,
          () => content.nodeTags.view(),
          array.values,
          (cause) => scanner.fail(cause),
        ),
      );
    }
    if (this.subject.keyword === "" && array.isInteger && length === 2) nameTag(this.content, name, array.values());
  }

  private readScalars(): void {
    const { scanner } = this;
    const [name, type] = [scanner.word(), scanner.word()];
    const width = scanner.atLineEnd() ? 1 : scanner.count("the number of components");
    if (this.isNext("LOOKUP_TABLE")) scanner.skipWord();
    this.keep(name, width, width * this.subject.count, type);
  }

  private readField(): void {
    const { scanner } = this;
    scanner.skipWord();
    for (let left = scanner.count("the number of arrays"); left > 0; left--) {
      if (this.isNext("METADATA")) this.skipMetadata();
      if (this.isNext("NULL_ARRAY")) continue;
      const [name, width, count, type] = [
        scanner.word(),
        scanner.count("the number of components"),
        scanner.count("the number of tuples"),
        scanner.word(),
      ];
      if (/string$/i.test(type)) this.skipStrings(width * count);
      else this.keep(name, width, width * count, type);
    }
  }

  /** A string is a line of text. In a binary file it follows its length, whose first two bits tell that number's own. */
  private skipStrings(count: number): void {
    const { scanner } = this;
    scanner.skipLine();
    scanner.expectRoom(count, 1, "strings");
    for (let k = 0; k < count; k++) {
      if (!scanner.binary) {
        scanner.skipLine();
        continue;
      }
      const first = scanner.bytes[scanner.take(1, "a string")];
      let length = first & 63;
      for (let left = (8 >> (first >> 6)) - 1; left > 0; left--)
        length = 256 * length + scanner.bytes[scanner.take(1, "a string")];
      scanner.take(length, "a string");
    }
  }

  /** It ends at a blank line. */
  private skipMetadata(): void {
    do this.scanner.skipLine();
    while (!this.scanner.atLineEnd());
  }
}

export function readLegacyVtk(bytes: Uint8Array, name: string, keepsData: boolean): MeshContent {
  const scanner: Scanner = new Scanner(bytes, name, "Copy the file again, or save it again.");
  // The version comes first, then a title that may be empty.
  scanner.atEnd();
  scanner.skipLine();
  const title = scanner.position;
  let form = "";
  for (let line = 0; line < 4 && !/^(ASCII|BINARY)$/.test(form); line++) {
    scanner.atEnd();
    form = scanner.restOfLine().toUpperCase();
  }
  if (!/^(ASCII|BINARY)$/.test(form)) {
    scanner.position = title;
    scanner.fail("the title is not followed by ASCII or BINARY.");
  }
  if (scanner.word().toUpperCase() !== "DATASET") scanner.fail("expected DATASET.");
  const dataset = scanner.word().toUpperCase();
  if (dataset !== "UNSTRUCTURED_GRID" && dataset !== "POLYDATA") {
    scanner.fail(
      `the dataset is ${showText(dataset)}.`,
      "Save it as an unstructured grid, as ParaView's Append Datasets makes it.",
    );
  }
  scanner.binary = form === "BINARY";
  const reader = new LegacyReader(scanner, new MeshContent("legacy VTK", "", keepsData));
  while (!scanner.atEnd()) {
    const keyword = scanner.word().toUpperCase();
    if (/^[A-Z_]{1,30}$/.test(keyword)) scanner.section = keyword;
    reader.readSection(keyword);
  }
  scanner.section = null;

  const { content, points, arrays } = reader;
  const parts = [...(dataset === "POLYDATA" ? POLY_LISTS : new Map([["CELLS", 0]]))].flatMap(([keyword, type]) => {
    const list = reader.lists.get(keyword);
    return list ? [{ ...list, type }] : [];
  });
  const types =
    dataset === "POLYDATA" ? concatenate(parts.map(({ ends, type }) => ends.map(() => type))) : reader.types;
  if (!points || !types || parts.length === 0)
    scanner.fail("the file ends without its points, its cells or their types, so it is cut short.");
  let before = 0;
  const ends = parts.map(({ ends, connectivity }) => {
    const start = before;
    before += connectivity.length;
    return ends.map((end) => end + start);
  });
  for (let at = 0; at < points.length; at += 3) content.addNode(at / 3, points[at], points[at + 1], points[at + 2]);
  const grid = {
    points,
    types,
    arrays,
    ends: concatenate(ends),
    connectivity: concatenate(parts.map(({ connectivity }) => connectivity)),
  };
  addCells(
    content,
    grid,
    (point) => point,
    (cause, remedy) => scanner.fail(cause, remedy),
  );
  return content;
}
