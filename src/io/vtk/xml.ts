// VTK's XML format for unstructured grids, .vtu.

import { MeshContent } from "../content.ts";
import { Scanner } from "../scanner.ts";
import { showText } from "../text.ts";
import { type BinaryLayout, base64Source, rawSource, readBinaryArray } from "./binary.ts";
import { addCells, dataArray, type Grid, nameTag } from "./grid.ts";
import { fromBytes, fromText, numberType } from "./numbers.ts";
import { nextTag, type XmlTag } from "./xml-tags.ts";

/** A DataArray, with the element that holds it and the place where its content begins. */
interface Place {
  readonly parent: string;
  readonly name: string;
  readonly attributes: XmlTag["attributes"];
  readonly start: number;
}

interface Outline {
  readonly layout: BinaryLayout;
  readonly pieces: { readonly attributes: XmlTag["attributes"]; readonly places: Place[] }[];
  readonly fields: Place[];
  appended: { readonly start: number; readonly isRaw: boolean } | null;
}

const OPEN = "<".charCodeAt(0);

function readLayout(scanner: Scanner): BinaryLayout {
  const root = nextTag(scanner);
  if (root?.name !== "VTKFile") scanner.fail("expected the element VTKFile.");
  const [type = "", compressor = "", headerType = "UInt32", order] = [
    "type",
    "compressor",
    "header_type",
    "byte_order",
  ].map((key) => root.attributes.get(key));
  if (type !== "UnstructuredGrid")
    scanner.fail(
      `this VTK file holds ${showText(type)}.`,
      "Save it as one .vtu file, as ParaView does after Append Datasets.",
    );
  if (compressor !== "" && compressor !== "vtkZLibDataCompressor")
    scanner.fail(`the compressor is ${showText(compressor)}.`, "Save the file with zlib, or without compression.");
  const header = numberType(headerType);
  if (!header?.isInteger) scanner.fail(`the header type is ${showText(headerType)}.`);
  return { header, littleEndian: order !== "BigEndian", isCompressed: compressor !== "", unpacked: 0 };
}

function readOutline(scanner: Scanner): Outline {
  const outline: Outline = { layout: readLayout(scanner), pieces: [], fields: [], appended: null };
  const parents = ["VTKFile"];
  while (parents.length > 0) {
    const tag = nextTag(scanner);
    if (!tag) {
      scanner.position = scanner.bytes.length;
      scanner.fail(`the file ends inside ${showText(parents[parents.length - 1])}, so it is cut short.`);
    }
    const { name, attributes, isOpen } = tag;
    if (name === "AppendedData") {
      if (scanner.atEnd() || scanner.bytes[scanner.position] !== "_".charCodeAt(0))
        scanner.fail("the appended data do not begin with an underscore.");
      outline.appended = { start: scanner.position + 1, isRaw: attributes.get("encoding") === "raw" };
      break;
    }
    if (name === "Piece") outline.pieces.push({ attributes, places: [] });
    if (name === "DataArray") {
      const parent = parents[parents.length - 1];
      const list = parent === "FieldData" ? outline.fields : outline.pieces.at(-1)?.places;
      list?.push({ parent, name: attributes.get("Name") ?? "", attributes, start: scanner.position });
    }
    if (isOpen) parents.push(name);
    else if (name.startsWith("/") && `/${parents.pop()}` !== name)
      scanner.fail(`${showText(name)} closes another element than the last one opened.`);
  }
  return outline;
}

function readArray(
  scanner: Scanner,
  { layout, appended }: Outline,
  { name, parent, attributes, start }: Place,
): Float64Array {
  scanner.position = start;
  scanner.section = name === "" ? parent : `the array ${showText(name)}`;
  scanner.binary = false;
  const [type, format = "ascii"] = [numberType(attributes.get("type") ?? ""), attributes.get("format")];
  if (!type) scanner.fail("the array's type is not one of numbers.");
  if (format === "ascii") {
    // The numbers come before any elements inside the array, or after them.
    while (!scanner.atEnd() && scanner.bytes[scanner.position] === OPEN)
      if (nextTag(scanner)?.name === "/DataArray") return new Float64Array(0);
    return fromText(scanner, type, () => !scanner.atEnd() && scanner.bytes[scanner.position] !== OPEN);
  }
  let source = base64Source;
  if (format === "appended") {
    const offset = Number(attributes.get("offset"));
    if (!appended || !Number.isInteger(offset) || offset < 0 || appended.start + offset > scanner.bytes.length)
      scanner.fail("the array's offset lies outside the appended data, so the file is cut short or damaged.");
    scanner.position = appended.start + offset;
    scanner.binary = appended.isRaw;
    if (appended.isRaw) source = rawSource;
  } else if (format !== "binary") scanner.fail(`the array's format is ${showText(format)}.`);
  return fromBytes(readBinaryArray(scanner, source(scanner), layout), type, layout.littleEndian);
}

const widthOf = (place: Place): number => Number(place.attributes.get("NumberOfComponents") ?? 1);

function readGrid(scanner: Scanner, outline: Outline, { attributes, places }: Outline["pieces"][number]): Grid {
  const read = (parent: string, name: string | null, count: number | null): Float64Array => {
    const place = places.find((own) => own.parent === parent && (name === null || own.name === name));
    if (!place) scanner.fail(`a piece has no array of ${name ?? "points"}.`);
    const values = readArray(scanner, outline, place);
    const width = name === null ? widthOf(place) : 1;
    if (count !== null && values.length !== count * width)
      scanner.fail(`the array has ${values.length} numbers, and the piece announces ${count * width}.`);
    if (name !== null || width === 3) return values;
    if (width !== 2) scanner.fail(`a point has ${width} coordinates.`);
    return Float64Array.from({ length: 1.5 * values.length }, (_, at) =>
      at % 3 === 2 ? 0 : values[at - Math.floor(at / 3)],
    );
  };
  const [pointCount, cellCount] = ["NumberOfPoints", "NumberOfCells"].map((key) => Number(attributes.get(key)));
  const arrays = places
    .filter((place) => place.parent === "CellData" && widthOf(place) === 1)
    .flatMap((place) => {
      const type = numberType(place.attributes.get("type") ?? "");
      let values: Float64Array | undefined;
      return type
        ? [
            {
              name: place.name,
              isInteger: type.isInteger,
              values: (): Float64Array => (values ??= readArray(scanner, outline, place)),
            },
          ]
        : [];
    });
  return {
    points: read("Points", null, pointCount),
    connectivity: read("Cells", "connectivity", null),
    ends: read("Cells", "offsets", cellCount),
    types: read("Cells", "types", cellCount),
    arrays,
  };
}

export function readVtu(bytes: Uint8Array, name: string, keepsData: boolean): MeshContent {
  const scanner = new Scanner(bytes, name, "Copy the file again, or save it again.");
  scanner.separator = OPEN;
  const outline = readOutline(scanner);
  const content = new MeshContent("VTU", "", keepsData);
  const pieces = outline.pieces.filter(({ attributes }) => Number(attributes.get("NumberOfCells")) !== 0);
  // Pieces repeat the points that they share.
  const shared = new Map<string, number>();
  if (pieces.length > 1)
    content.notes.push(`The ${pieces.length} pieces of ${name} were joined where their points coincide.`);
  for (const piece of pieces) {
    const grid = readGrid(scanner, outline, piece);
    const first = content.nodeTags.length;
    const numbers = new Float64Array(grid.points.length / 3);
    for (let point = 0; point < numbers.length; point++) {
      const [x, y, z] = [grid.points[3 * point], grid.points[3 * point + 1], grid.points[3 * point + 2]];
      const earlier = pieces.length > 1 ? shared.get(`${x} ${y} ${z}`) : undefined;
      numbers[point] = earlier !== undefined && earlier < first ? earlier : content.nodeTags.length;
      if (numbers[point] < first) continue;
      if (pieces.length > 1) shared.set(`${x} ${y} ${z}`, numbers[point]);
      content.addNode(numbers[point], x, y, z);
    }
    addCells(
      content,
      grid,
      (point) => numbers[point],
      (cause, remedy) => scanner.fail(cause, remedy),
    );
    for (const place of piece.places.filter(({ parent }) => parent === "PointData" || parent === "CellData")) {
      const on = place.parent === "PointData" ? "nodes" : "cells";
      content.arrays.push(
        dataArray(
          place.name,
          widthOf(place),
          on,
          () => numbers,
          () => readArray(scanner, outline, place),
          (cause) => scanner.fail(cause),
        ),
      );
    }
  }
  for (const place of outline.fields.filter(({ attributes }) => numberType(attributes.get("type") ?? "")?.isInteger)) {
    // Solvers keep their step count there as well.
    if (/^(cycle|time|step|iteration|vtk)/i.test(place.name) && place.name === place.name.toUpperCase()) continue;
    const values = readArray(scanner, outline, place);
    if (values.length === 1 || values.length === 2) nameTag(content, place.name, values);
  }
  return content;
}
