// Writes a solution as a VTK unstructured grid, with Lagrange cells of the solution's highest degree.

import { simplexModes } from "../element/simplex/modes.ts";
import { makeTable, type Table } from "../element/table.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { connectSolidNodes } from "../mesh/solid/nodes.ts";
import { tagNumbers } from "../mesh/tagging.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { applyTable } from "../space/records.ts";
import { connectNodes } from "../space/space.ts";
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

/** A field's components, and the three that VTK wants of a vector. */
function widthsOf({ connectivity }: Sampling, modes: Float64Array): [number, number] {
  const components = modes.length / connectivity.length;
  return [components, components > 1 ? 3 : 1];
}

/** With `isAveraged`, a shared point has the mean of its cells' values. */
function pointArray(name: string, sampling: Sampling, modes: Float64Array, isAveraged: boolean): Generator<string> {
  const [{ nodes, toNodes, connectivity, pointCount }, [components, width]] = [sampling, widthsOf(sampling, modes)];
  const [atNodes, values] = [applyTable(toNodes, modes), new Float64Array(width * pointCount)];
  const sharers = new Int32Array(pointCount);
  for (let at = 0; at < connectivity.length; at++) {
    const point = connectivity[at];
    const first = components * at - (components - 1) * (at % nodes.length);
    sharers[point]++;
    for (let axis = 0, to = width * point; axis < components; axis++, to++) {
      const own = atNodes[first + axis * nodes.length];
      values[to] = isAveraged ? values[to] + (own - values[to]) / sharers[point] : own;
    }
  }
  return dataArray(name, values, width);
}

function meanArray(name: string, sampling: Sampling, modes: Float64Array): Generator<string> {
  const [{ mesh, nodes }, [components, width]] = [sampling, widthsOf(sampling, modes)];
  const means = new Float64Array(width * mesh.cellCount);
  for (let cell = 0; cell < mesh.cellCount; cell++)
    for (let axis = 0; axis < components; axis++)
      means[width * cell + axis] = modes[(components * cell + axis) * nodes.length];
  return dataArray(name, means, width);
}

/** `flux` holds, for each cell, the modes of each component in turn. That of a vector field is its curl. */
export function writeVtu(
  field: BrokenPolynomial,
  degrees: Uint8Array,
  flux: Float64Array,
  indicators: Float64Array | null,
): Uint8Array<ArrayBuffer> {
  const { mesh, degree, modes, components, tileOf } = field;
  const { dimension, cellCount, regions } = mesh;
  const sampling = samplingOf(field);
  const { nodes, connectivity, pointCount } = sampling;
  const [fluxName, meanName, active] = components
    ? ["curl", "meanCurl", 'Vectors="u"']
    : ["flux", "meanFlux", 'Scalars="u" Vectors="flux"'];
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
  put(`<PointData ${active}>`, pointArray("u", sampling, modes, false));
  put(pointArray(fluxName, sampling, flux, true), "</PointData>");
  put(
    "<CellData>",
    meanArray(meanName, sampling, flux),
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
