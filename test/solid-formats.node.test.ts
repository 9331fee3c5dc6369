// Tetrahedra in each mesh format.

import { expect, test } from "vitest";
import { describeMesh, parseProblem, problemTemplate, readMesh, refine, solve, writeGmsh } from "../src/index.ts";
import { boxMesh } from "../src/mesh/solid/box.ts";
import { faceVertices } from "../src/mesh/solid/faces.ts";
import { membersOf } from "../src/mesh/tagging.ts";
import { cellsWhere } from "../src/problem/papers/solids.ts";
import { jumbledBox } from "./support/solids.ts";

// Two cubes in a row, with the regions 1 and 2, and the boundaries 4 and 2 at the ends.
const bar = boxMesh([0, 0, 0], [2, 1, 1], [2, 1, 1]);
const points = Array.from({ length: bar.vertexCount }, (_, k) => [...bar.points.subarray(3 * k, 3 * k + 3)]);
const far = new Set(cellsWhere(bar, (x) => x > 1));
const solids = Array.from({ length: bar.cellCount }, (_, cell) => ({
  nodes: [...bar.cells.subarray(4 * cell, 4 * cell + 4)],
  tag: far.has(cell) ? 2 : 1,
}));
const sides = [4, 2].flatMap((tag) => membersOf(bar.boundaries, tag - 1).map((side) => ({ side, tag })));
const faces = sides.map(({ side, tag }) => ({ nodes: faceVertices(bar, side), tag }));
const all = [...solids, ...faces];

const lines = (rows, gap = " ") => rows.map((row) => `${row.join(gap)}\n`).join("");
const numbered = (rows) => rows.map((row, k) => [k + 1, ...row]);
const fromOne = ({ nodes }) => nodes.map((node) => node + 1);
const tagged = (cells) => cells.map((cell) => [...fromOne(cell), cell.tag]);
const labelled = lines(points.map((point) => [...point, 0]));
const [types, tags] = [all.map(({ nodes }) => (nodes.length === 4 ? 10 : 5)), all.map(({ tag }) => tag)];
const array = (name, values, type = "Int32", width = 1) =>
  `<DataArray type="${type}" Name="${name}" NumberOfComponents="${width}" format="ascii">${values.join(" ")}</DataArray>`;
const ends = all.map((_, k) => all.slice(0, k + 1).flatMap(({ nodes }) => nodes).length);
const ele = `12 4 1\n${lines(numbered(tagged(solids)))}`;
const abaqus = `*Node\n${lines(numbered(points), ", ")}*Element, type=DC3D4\n${lines(numbered(solids.map(fromOne)), ", ")}${[
  1, 2,
]
  .map((tag) => `*Elset, elset=R${tag}\n${lines([solids.flatMap((own, k) => (own.tag === tag ? [k + 1] : []))], ", ")}`)
  .join("")}`;
/** Abaqus's name for the face opposite each corner. */
const LABELS = ["S3", "S4", "S2", "S1"];
const atEnds = (write) => [4, 2].map((tag) => write(tag, (own) => own.tag === tag)).join("");

const FILES = {
  Gmsh: [
    `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n12\n${lines(numbered(points))}$EndNodes\n$Elements\n16\n${lines(
      numbered(all.map((cell) => [cell.nodes.length === 4 ? 4 : 2, 2, cell.tag, 1, ...fromOne(cell)])),
    )}$EndElements\n`,
  ],
  Medit: [
    `MeshVersionFormatted 2\nDimension 3\nVertices 12\n${labelled}Triangles 4\n${lines(tagged(faces))}Tetrahedra 12\n${lines(tagged(solids))}End\n`,
  ],
  FreeFEM: [`12 12 4\n${labelled}${lines(tagged(all))}`],
  "TetGen with faces": [
    ele,
    { node: `12 3 0 0\n${lines(numbered(points))}`, face: `4 1\n${lines(numbered(tagged(faces)))}` },
  ],
  "TetGen with marked nodes": [
    ele,
    { node: `12 3 0 1\n${lines(numbered(points.map((point) => [...point, [4, 0, 2][point[0]]])))}` },
  ],
  VTK: [
    `# vtk DataFile Version 3.0\nbar\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 12 double\n${lines(points)}CELLS 16 76\n${lines(
      all.map(({ nodes }) => [nodes.length, ...nodes]),
    )}CELL_TYPES 16\n${lines([types])}CELL_DATA 16\nSCALARS region int\nLOOKUP_TABLE default\n${lines([tags])}`,
  ],
  VTU: [
    `<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="12" NumberOfCells="16">
<Points>${array("points", points.flat(), "Float64", 3)}</Points><CellData>${array("region", tags)}</CellData>
<Cells>${array(
      "connectivity",
      all.flatMap(({ nodes }) => nodes),
    )}${array("offsets", ends)}${array("types", types)}</Cells></Piece></UnstructuredGrid></VTKFile>`,
  ],
  "Abaqus with surfaces": [
    abaqus +
      atEnds(
        (tag, isOwn) =>
          `*Surface, name=B${tag}\n${lines(
            sides.filter(isOwn).map(({ side }) => [(side >> 2) + 1, LABELS[side & 3]]),
            ", ",
          )}`,
      ),
  ],
  "Abaqus with sets of nodes": [
    abaqus + atEnds((tag, isOwn) => `*Nset, nset=B${tag}\n${lines([faces.filter(isOwn).flatMap(fromOne)], ", ")}`),
  ],
};

test.for(Object.keys(FILES))("two materials in a row have their resistance (%s)", async (format) => {
  const [file, companions] = FILES[format];
  const [region, boundary] = format.startsWith("Abaqus") ? ["R", "B"] : ["", ""];
  const problem = {
    mesh: readMesh(file, "bar", companions),
    diffusion: { [`${region}1`]: 1, [`${region}2`]: 4 },
    boundary: { [`${boundary}4`]: { neumann: 1 }, [`${boundary}2`]: { dirichlet: 0 } },
    degree: 1,
  };
  const result = await solve(problem, { backend: "cpu" });
  expect(result.valueAt([0, 0.3, 0.6])).toBeCloseTo(1.25, 6);
  expect(result.upperBound).toBeLessThan(1e-4);
  const { boundaryTags, nodeBoundaries } = describeMesh(file, "bar", companions);
  expect((format.endsWith("nodes") ? nodeBoundaries : boundaryTags).map(({ measure }) => measure)).toEqual([1, 1]);
});

test("a tagged quadrilateral is no face of a tetrahedron", () => {
  const [a, b, c] = fromOne(faces[0]);
  const mesh = readMesh(FILES.Medit[0].replace("End", `Quadrilaterals 1\n${a} ${b} ${c} 2 9\nEnd`));
  expect(mesh.boundaries.tags.map(({ id }) => id)).toEqual([2, 4]);
  expect(mesh.notes.join()).toMatch(/1 tagged surface element/);
});

test("a written solid has the same points, cells and tags", () => {
  const mesh = refine(jumbledBox(2, 5), [0, 7]);
  const read = readMesh(writeGmsh(mesh));
  const members = ({ regions, boundaries, ...own }) =>
    [
      ...membersOf(
        regions,
        regions.tags.findIndex(({ name }) => name === "right"),
      ),
      ...boundaries.tags.flatMap((tag, k) =>
        membersOf(boundaries, k).map((side) => `${tag.id} ${tag.name} ${faceVertices(own, side).sort()}`),
      ),
    ].map((item) => (typeof item === "string" ? item : own.cells.slice(4 * item, 4 * item + 4).sort()).toString());
  expect([read.points, read.cellCount]).toEqual([mesh.points, mesh.cellCount]);
  expect(members(read).sort()).toEqual(members(mesh).sort());
});

test("the first problem file of a solid gives areas, and a matrix that fits", async () => {
  const text = problemTemplate(bar, "bar.msh");
  expect(text).toContain('"top": { "dirichlet": 0 }, // area 2');
  const diffusion = JSON.parse(/such as (\[.*\])/.exec(text)[1]);
  const problem = { ...parseProblem(text), mesh: bar, diffusion, adapt: "none" };
  expect((await solve(problem, { backend: "cpu" })).lowerBound).toBeGreaterThan(0);
});
