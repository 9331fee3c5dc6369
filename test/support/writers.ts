// Writes a small mesh in the formats that the product only reads. A mesh is { points: [x, y][], cells: { nodes, tag }[] },
// with lines, triangles and quadrilaterals among its cells.

import { deflateSync } from "node:zlib";

const VTK_TYPES = { 2: 3, 3: 5, 4: 9 };
const SETTERS = {
  Float64: [8, "setFloat64"],
  Int32: [4, "setInt32"],
  UInt8: [1, "setUint8"],
  UInt32: [4, "setUint32"],
  Int64: [8, "setBigInt64"],
  UInt64: [8, "setBigUint64"],
};

function toBytes(values, type, littleEndian) {
  const [size, set] = SETTERS[type];
  const view = new DataView(new ArrayBuffer(size * values.length));
  for (const [k, value] of values.entries())
    view[set](size * k, set.includes("Big") ? BigInt(value) : value, littleEndian);
  return Buffer.from(view.buffer);
}

const join = (parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const endsOf = (cells) => cells.map((_, k) => cells.slice(0, k + 1).reduce((end, { nodes }) => end + nodes.length, 0));
const ofSize = (cells, ...sizes) => cells.filter(({ nodes }) => sizes.includes(nodes.length));

export function legacyVtk({ points, cells }, { binary = false, version = 4.2 } = {}) {
  const data = (values, type) => (binary ? join([toBytes(values, type, false), "\n"]) : `${values.join(" ")}\n`);
  const nodes = cells.flatMap((cell) => cell.nodes);
  const list =
    version > 5
      ? [
          `CELLS ${cells.length + 1} ${nodes.length}\nOFFSETS vtktypeint64\n`,
          data([0, ...endsOf(cells)], "Int64"),
          "CONNECTIVITY vtktypeint64\n",
          data(nodes, "Int64"),
        ]
      : [
          `CELLS ${cells.length} ${cells.length + nodes.length}\n`,
          data(
            cells.flatMap((cell) => [cell.nodes.length, ...cell.nodes]),
            "Int32",
          ),
        ];
  return join([
    `# vtk DataFile Version ${version}\n\n${binary ? "BINARY" : "ASCII"}\nDATASET UNSTRUCTURED_GRID\nPOINTS ${points.length} double\n`,
    data(
      points.flatMap((point) => [...point, 0]),
      "Float64",
    ),
    "METADATA\nINFORMATION 0\n\n",
    ...list,
    `CELL_TYPES ${cells.length}\n`,
    data(
      cells.map((cell) => VTK_TYPES[cell.nodes.length]),
      "Int32",
    ),
    `POINT_DATA ${points.length}\nVECTORS velocity double\n`,
    data(
      points.flatMap(() => [0, Number.NaN, 0]),
      "Float64",
    ),
    `CELL_DATA ${cells.length}\nSCALARS MaterialIDs int\nLOOKUP_TABLE default\n`,
    data(
      cells.map((cell) => cell.tag),
      "Int32",
    ),
  ]);
}

export function vtu(
  { points, cells },
  { format = "ascii", encoding = "base64", zlib = false, header = "UInt32", littleEndian = true } = {},
) {
  const appended = [];
  const array = (name, type, values, width = 1) => {
    const open = `<DataArray type="${type}" Name="${name}" NumberOfComponents='${width}' format="${format}"`;
    if (format === "ascii") return `${open}>${values.join(" ")}</DataArray>`;
    const bytes = toBytes(values, type, littleEndian);
    const blocks = Array.from({ length: Math.ceil(bytes.length / 64) }, (_, k) =>
      deflateSync(bytes.subarray(64 * k, 64 * k + 64)),
    );
    const sizes = zlib
      ? [blocks.length, 64, bytes.length % 64, ...blocks.map((block) => block.length)]
      : [bytes.length];
    const parts = [toBytes(sizes, header, littleEndian), zlib ? join(blocks) : bytes];
    const encoded =
      format === "appended" && encoding === "raw" ? join(parts) : parts.map((part) => part.toString("base64")).join("");
    if (format === "binary") return `${open}>\n${encoded}\n</DataArray>`;
    const offset = join(appended).length;
    appended.push(encoded);
    return `${open} offset="${offset}"/>`;
  };
  const text = `<?xml version="1.0"?>
<!-- a > b -->
<VTKFile type="UnstructuredGrid" byte_order="${littleEndian ? "Little" : "Big"}Endian" header_type="${header}"${zlib ? ' compressor="vtkZLibDataCompressor"' : ""}>
<UnstructuredGrid><Piece NumberOfPoints="${points.length}" NumberOfCells="${cells.length}">
<CellData>${array(
    "pressure",
    "Float64",
    cells.map(() => 0.5),
  )}${array(
    "zone",
    "Int32",
    cells.map((cell) => cell.tag),
  )}</CellData>
<Points>${array(
    "Points",
    "Float64",
    points.flatMap((point) => [...point, 0]),
    3,
  )}</Points>
<Cells>${array(
    "connectivity",
    "Int64",
    cells.flatMap((cell) => cell.nodes),
  )}${array("offsets", "Int32", endsOf(cells))}${array(
    "types",
    "UInt8",
    cells.map((cell) => VTK_TYPES[cell.nodes.length]),
  )}</Cells>
</Piece></UnstructuredGrid>\n`;
  return join([
    text,
    ...(format === "appended" ? [`<AppendedData encoding="${encoding}">\n _`, ...appended, "\n</AppendedData>\n"] : []),
    "</VTKFile>\n",
  ]);
}

/** Each tag becomes a set, named by its number after "T". */
export function abaqus({ points, cells }) {
  const types = { 2: "T2D2", 3: "CPS3", 4: "DC2D4" };
  return join([
    "*Heading\n** a comment, with a comma\n*NODE\n",
    ...points.map((point, k) => `${10 * k + 1}, ${point.join(", ")}\n`),
    ...cells.map(
      ({ nodes, tag }, k) =>
        `*Element, TYPE=${types[nodes.length]},\n elset=T${tag}\n${k + 1}, ${nodes.map((node) => 10 * node + 1).join(",\n")}\n`,
    ),
  ]);
}

export function freeFem({ points, cells }) {
  const [triangles, lines] = [ofSize(cells, 3), ofSize(cells, 2)];
  const rows = [...triangles, ...lines].map(({ nodes, tag }) => [...nodes.map((node) => node + 1), tag]);
  return join(
    [[points.length, triangles.length, lines.length], ...points.map((point) => [...point, 0]), ...rows].map(
      (row) => `${row.join(" ")}\n`,
    ),
  );
}

/** The .ele file, and the other two. */
export function triangle({ points, cells }, first = 1) {
  const file = (head, rows) =>
    join([`# a comment\n${rows.length} ${head}\n`, ...rows.map((row, k) => `${k + first} ${row.join(" ")}\n`)]);
  const rows = (size) => ofSize(cells, size).map(({ nodes, tag }) => [...nodes.map((node) => node + first), tag]);
  return [file("3 1", rows(3)), { node: file("2 0 0", points), edge: file("1", rows(2)) }];
}
