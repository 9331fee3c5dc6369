// Writes a solution as a VTK unstructured grid, with Lagrange cells of the solution's highest degree.

import { contract } from "../backend/cpu/contract.ts";
import { modeCount, triangleModes } from "../element/modes.ts";
import { lagrangeNodes } from "../element/nodes.ts";
import { makeTable } from "../element/table.ts";
import { tagNumbers } from "../mesh/tagging.ts";
import type { BrokenPolynomial } from "../space/batches.ts";
import { connectNodes } from "../space/space.ts";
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

/** `flux` holds, for each cell, the modes of x and then those of y. At a node, the flux is the mean of its cells'. */
export function writeVtu(
  { mesh, degree, modes, mayJump, tileOf }: BrokenPolynomial,
  degrees: Uint8Array,
  flux: Float64Array,
  indicators: Float64Array | null,
): Uint8Array<ArrayBuffer> {
  const { cellCount, cells, regions } = mesh;
  const size = modeCount(degree);
  const nodes = lagrangeNodes(degree).map(([x, y]) => [x / degree, y / degree]);
  const modesAtNodes = nodes.map(([x, y]) => triangleModes(degree, x, y, new Float64Array(size)));
  const toNodes = makeTable(1, size, size, (_, mode) => modesAtNodes.map((values) => values[mode]));
  const [cellValues, cellFluxes] = [modes, flux].map((coefficients) => {
    const values = new Float64Array(coefficients.length);
    contract(toNodes, coefficients.length / size, null, coefficients, values);
    return values;
  });

  const { connectivity, pointCount } = mayJump
    ? { connectivity: new Int32Array(modes.length).map((_, node) => node), pointCount: modes.length }
    : connectNodes(mesh, degree);
  const [points, fluxes, meanFluxes] = [pointCount, pointCount, cellCount].map((count) => new Float64Array(3 * count));
  const values = new Float64Array(pointCount);
  const sharers = new Int32Array(pointCount);
  for (let cell = 0; cell < cellCount; cell++) {
    for (let k = 0; k < size; k++) {
      const point = connectivity[cell * size + k];
      const [x, y] = nodes[k];
      values[point] = cellValues[cell * size + k];
      sharers[point]++;
      for (let axis = 0; axis < 2; axis++) {
        const corner = (vertex: number): number => mesh.points[2 * cells[3 * cell + vertex] + axis];
        points[3 * point + axis] =
          k < 3 ? corner(k) : corner(0) + x * (corner(1) - corner(0)) + y * (corner(2) - corner(0));
        fluxes[3 * point + axis] +=
          (cellFluxes[(2 * cell + axis) * size + k] - fluxes[3 * point + axis]) / sharers[point];
        meanFluxes[3 * cell + axis] = flux[(2 * cell + axis) * size];
      }
    }
  }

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
  put("<Points>", dataArray("points", points, 3), "</Points>", "<Cells>", dataArray("connectivity", connectivity));
  put(
    dataArray(
      "offsets",
      new Int32Array(cellCount).map((_, cell) => (cell + 1) * size),
    ),
  );
  put(dataArray("types", new Uint8Array(cellCount).fill(degree === 1 ? 5 : degree === 2 ? 22 : 69)), "</Cells>");
  put('<PointData Scalars="u" Vectors="flux">', dataArray("u", values), dataArray("flux", fluxes, 3), "</PointData>");
  put(
    "<CellData>",
    dataArray("meanFlux", meanFluxes, 3),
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
