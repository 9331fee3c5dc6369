// Writes a solution as a VTK unstructured grid, with Lagrange cells of the solution's highest degree.

import { simplexModes } from "../element/simplex/modes.ts";
import { makeTable, type Table } from "../element/table.ts";
import { euclidean } from "../element/vectors.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { connectSolidNodes } from "../mesh/solid/nodes.ts";
import { tagNumbers } from "../mesh/tagging.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { applyTable } from "../space/records.ts";
import { connectNodes } from "../space/space.ts";
import type { OutputField } from "./fields.ts";
import { evenNodes } from "./node-places.ts";
import { base64Pieces, escapeXml, TextFile } from "./text-file.ts";

type Numbers = Float64Array | Int32Array | Uint8Array;

/** The text of an array, in pieces, since a large one would not fit a string. */
function* dataArray(name: string, values: Numbers, components: number = 1): Generator<string> {
  const type = values instanceof Float64Array ? "Float64" : values instanceof Int32Array ? "Int32" : "UInt8";
  const shape = components > 1 ? `NumberOfComponents="${components}"` : `NumberOfTuples="${values.length}"`;
  yield `<DataArray type="${type}" Name="${escapeXml(name)}" ${shape} format="binary">`;
  const bytes = new Uint8Array(8 + values.byteLength);
  new DataView(bytes.buffer).setBigUint64(0, BigInt(values.byteLength), true);
  bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), 8);
  yield* base64Pieces(bytes);
  yield "</DataArray>\n";
}

/** By dimension: VTK's linear, quadratic and Lagrange cell. */
const CELL_TYPES = { 2: [5, 22, 69], 3: [10, 24, 71] } as const;

/** The points of the file, and how the cells use them. */
interface Sampling {
  readonly mesh: Mesh;
  /** The barycentric coordinates of a cell's nodes, and the table from modes to the values there. */
  readonly nodes: readonly (readonly number[])[];
  readonly toNodes: Table;
  readonly connectivity: Int32Array;
  readonly pointCount: number;
}

function samplingOf({ mesh, degree, mayJump }: BrokenPolynomial): Sampling {
  const { dimension, cellCount } = mesh;
  const nodes = evenNodes(dimension, degree);
  const [size, modesAtNodes] = [nodes.length, nodes.map((node) => simplexModes(dimension, degree, node))];
  return {
    mesh,
    nodes,
    toNodes: makeTable(1, size, size, (_, mode) => modesAtNodes.map((values) => values[mode])),
    ...(mayJump
      ? { connectivity: new Int32Array(cellCount * size).map((_, node) => node), pointCount: cellCount * size }
      : (dimension === 3 ? connectSolidNodes : connectNodes)(mesh, degree)),
  };
}

function pointsOf({ mesh, nodes, connectivity, pointCount }: Sampling): Float64Array {
  const [{ dimension, cells }, points] = [mesh, new Float64Array(3 * pointCount)];
  for (let first = 0, at = 0; first < cells.length; first += dimension + 1) {
    for (let k = 0; k < nodes.length; k++, at++) {
      for (let axis = 0; axis < dimension; axis++) {
        const origin = mesh.points[dimension * cells[first + (k <= dimension ? k : 0)] + axis];
        let coordinate = origin;
        for (let corner = 1; k > dimension && corner <= dimension; corner++)
          coordinate += nodes[k][corner] * (mesh.points[dimension * cells[first + corner] + axis] - origin);
        points[3 * connectivity[at] + axis] = coordinate;
      }
    }
  }
  return points;
}

const TENSOR_ORDER = ["xx", "yy", "zz", "xy", "yz", "xz"];

/** A field as VTK wants it, with three components to a vector and six to a symmetric tensor. */
function fieldArray(name: string, field: OutputField, values: Float64Array): Generator<string> {
  const { components, lengthOf } = field;
  if (lengthOf) {
    const lengths = new Float64Array(values.length / lengthOf);
    return dataArray(
      name,
      lengths.map((_, item) => euclidean(values.subarray(lengthOf * item, lengthOf * (item + 1)))),
    );
  }
  if (components.length === 0) return dataArray(name, values);
  const order = components.includes("xy") ? TENSOR_ORDER : ["x", "y", "z"];
  const padded = new Float64Array((values.length / components.length) * order.length);
  for (const [k, component] of components.entries())
    for (
      let from = k, to = order.indexOf(component);
      from < values.length;
      from += components.length, to += order.length
    )
      padded[to] = values[from];
  return dataArray(name, padded, order.length);
}

/** With `isAveraged`, a shared point has the mean of its cells' values. */
function pointArray(field: OutputField, sampling: Sampling, isAveraged: boolean): Generator<string> {
  const { nodes, toNodes, connectivity, pointCount } = sampling;
  const atNodes = applyTable(toNodes, field.modes());
  const components = atNodes.length / connectivity.length;
  const [values, sharers] = [new Float64Array(components * pointCount), new Int32Array(pointCount)];
  for (let at = 0; at < connectivity.length; at++) {
    const point = connectivity[at];
    const first = components * at - (components - 1) * (at % nodes.length);
    sharers[point]++;
    for (let axis = 0, to = components * point; axis < components; axis++, to++) {
      const own = atNodes[first + axis * nodes.length];
      values[to] = isAveraged ? values[to] + (own - values[to]) / sharers[point] : own;
    }
  }
  return fieldArray(field.name, field, values);
}

/** Mode 0 is the mean. */
function meanArray(field: OutputField, { nodes }: Sampling): Generator<string> {
  const [{ name }, modes] = [field, field.modes()];
  const means = new Float64Array(modes.length / nodes.length).map((_, item) => modes[item * nodes.length]);
  return fieldArray(`mean${name[0].toUpperCase()}${name.slice(1)}`, field, means);
}

/** ParaView's filters start with the first field of each kind. */
function activeFields(fields: readonly OutputField[]): string {
  const kindOf = ({ components }: OutputField): string =>
    components.length === 0 ? "Scalars" : components.includes("xy") ? "Tensors" : "Vectors";
  return ["Scalars", "Vectors", "Tensors"]
    .flatMap((kind) => {
      const first = fields.find((field) => kindOf(field) === kind && field.name !== "curl");
      return first ? [`${kind}="${first.name}"`] : [];
    })
    .join(" ");
}

/** The first of `fields` is the solution. */
export function writeVtu(
  field: BrokenPolynomial,
  degrees: Uint8Array,
  fields: readonly OutputField[],
  indicators: Float64Array | null,
): Uint8Array<ArrayBuffer> {
  const { mesh, degree, tileOf } = field;
  const { dimension, cellCount, regions } = mesh;
  const sampling = samplingOf(field);
  const { nodes, connectivity, pointCount } = sampling;
  const numbers = tagNumbers(regions);
  const file = new TextFile();
  const put = (...pieces: (string | Iterable<string>)[]): void => {
    for (const piece of pieces) for (const text of typeof piece === "string" ? [`${piece}\n`] : piece) file.add(text);
  };
  put(
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
  );
  put("<UnstructuredGrid>", "<FieldData>");
  regions.tags.forEach(({ name }, index) => {
    if (name) put(dataArray(name, Int32Array.of(numbers[index])));
  });
  put("</FieldData>", `<Piece NumberOfPoints="${pointCount}" NumberOfCells="${cellCount}">`);
  put("<Points>", dataArray("points", pointsOf(sampling), 3), "</Points>");
  put("<Cells>", dataArray("connectivity", connectivity));
  put(
    dataArray(
      "offsets",
      new Int32Array(cellCount).map((_, cell) => (cell + 1) * nodes.length),
    ),
  );
  put(dataArray("types", new Uint8Array(cellCount).fill(CELL_TYPES[dimension][Math.min(degree, 3) - 1])), "</Cells>");
  put(`<PointData ${activeFields(fields)}>`);
  for (const [k, own] of fields.entries()) put(pointArray(own, sampling, k > 0));
  put("</PointData>", "<CellData>");
  for (const own of fields.slice(1)) put(meanArray(own, sampling));
  put(
    dataArray("degree", Int32Array.from(degrees)),
    indicators ? dataArray("indicator", indicators) : [],
    tileOf ? dataArray("element", tileOf) : [],
  );
  put(
    dataArray(
      "region",
      regions.labels.map((label) => numbers[regions.sets[label][0]] ?? 0),
    ),
    "</CellData>",
  );
  put("</Piece>", "</UnstructuredGrid>", "</VTKFile>");

  return file.bytes();
}
