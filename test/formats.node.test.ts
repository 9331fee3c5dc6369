// FreeFEM, Triangle, VTK and Abaqus files, and Gmsh's as the product writes them.

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createMesh, describeMesh, readMesh, refine, solve, writeGmsh } from "../src/index.ts";
import { Scanner } from "../src/io/scanner.ts";
import { expectDamageHandled, expectRefusal, facts, meshOrNull, seed } from "./support/mesh-checks.ts";
import { abaqus, freeFem, legacyVtk, triangle, vtu } from "./support/writers.ts";

/** A strip of boxes with a wavy top. Each box is a quadrilateral or two triangles, and has a tagged line below. */
function strip(boxes, scale = 1) {
  const heights = [1, ...boxes.map(({ height }) => height)];
  const points = heights.flatMap((height, k) => [
    [k * scale, 0],
    [k * scale, height * scale],
  ]);
  const cells = boxes.flatMap(({ isQuad, tag }, k) => {
    const [a, d, b, c] = [0, 1, 2, 3].map((offset) => 2 * k + offset);
    return [
      ...(isQuad
        ? [[a, b, c, d]]
        : [
            [a, b, c],
            [a, d, c],
          ]),
      [a, b],
    ].map((nodes) => ({ nodes, tag }));
  });
  return { points, cells };
}

const box = (isQuad) =>
  fc.record({ isQuad, tag: fc.integer({ min: 1, max: 3 }), height: fc.double({ min: 0.5, max: 2, noNaN: true }) });
const sample = strip([
  { tag: 1, height: 1.5 },
  { tag: 2, height: 1 },
]);

const vtuLayouts = [
  {},
  { format: "binary" },
  { format: "binary", zlib: true, header: "UInt64" },
  { format: "appended", littleEndian: false },
  { format: "appended", zlib: true },
  { format: "appended", encoding: "raw", header: "UInt64", littleEndian: false },
  { format: "appended", encoding: "raw", zlib: true },
];
const formats = [
  ...[4.2, 5.1].flatMap((version) =>
    [false, true].map((binary) => ({
      name: `VTK ${version}${binary ? ", binary" : ""}`,
      hasQuads: true,
      isText: !binary,
      write: (mesh) => [legacyVtk(mesh, { version, binary })],
    })),
  ),
  ...vtuLayouts.map((layout) => ({
    name: `VTU ${Object.values(layout).join(" ")}`,
    hasQuads: true,
    isText: layout.format === undefined,
    write: (mesh) => [vtu(mesh, layout)],
  })),
  { name: "Abaqus", hasQuads: true, isText: true, write: (mesh) => [abaqus(mesh)] },
  { name: "FreeFEM", isText: true, write: (mesh) => [freeFem(mesh)] },
  ...[0, 1].map((first) => ({ name: `Triangle from ${first}`, isText: true, write: (mesh) => triangle(mesh, first) })),
];

describe.for(formats)("$name", ({ write, hasQuads, isText }) => {
  test("gives the counts, measures and tags of what was written", () => {
    const boxes = fc.array(box(hasQuads ? fc.boolean() : fc.constant(false)), { minLength: 1, maxLength: 9 });
    const property = fc.property(boxes, fc.constantFrom(1, 1e-9, 3e7), (list, scale) => {
      const [file, companions] = write(strip(list, scale));
      const found = describeMesh(file, "part", companions);
      const areas = list.map(({ height }, k) => (height + (list[k - 1]?.height ?? 1)) / 2);
      expect(found.vertices).toBe(2 * list.length + 2);
      expect(found.cells.quad ?? 0).toBe(list.filter(({ isQuad }) => isQuad).length);
      expect(found.regionTags).toHaveLength(new Set(list.map(({ tag }) => tag)).size);
      const numberOf = ({ id, name }) => id ?? Number(name.slice(1));
      for (const region of found.regionTags) {
        expect(region.measure / scale ** 2).toBeCloseTo(
          areas.reduce((total, area, k) => total + (list[k].tag === numberOf(region) ? area : 0), 0),
          10,
        );
      }
      expect(found.boundaryTags.flatMap((tag) => Array(tag.facets).fill(numberOf(tag))).sort()).toEqual(
        list.map(({ tag }) => tag).sort(),
      );
    });
    fc.assert(property, { seed, numRuns: 40 });
  });

  if (!isText) return;

  test("is the same as people's editors save it", () => {
    const [file, companions] = write(sample);
    const text = file.toString();
    const forms = [
      `\uFEFF${text}`,
      text.replaceAll("\n", "\r\n"),
      Buffer.from(`\uFEFF${text}`, "utf16le"),
      text.replace(/(\d) (\d)/g, "$1\t$2"),
      `\n${text}\n\n`,
      text.replace("1.5", "0.15D+01"),
    ];
    for (const form of forms) expect(readMesh(form, "part", companions)).toEqual(readMesh(file, "part", companions));
    if (text.includes("1.5"))
      expect(() => readMesh(text.replace("1.5", "1,5"), "part", companions)).toThrow(/decimal|curved/);
  });
});

test("a file that is cut short or damaged gives a valid mesh or an InputError", { timeout: 120_000 }, () => {
  const samples = [...formats.map(({ write }) => write(sample)[0]), Buffer.from(assembly)];
  for (const bytes of samples)
    for (let length = 0; length < bytes.length; length++) meshOrNull(bytes.subarray(0, length));
  expectDamageHandled(samples, 15000);
});

const assembly = `*Heading
*Part, name=Tile
*Node
1, 0., 0.
2, 1., 0.
3, 1., 1.
4, , 1.
*Element, type=CPS4R
7, 1, 2, 3, 4
*Elset, elset="Hot, core"
7,
*Nset, nset=Base
1, 2
*End Part
*Assembly, name=All
*Instance, name=Left, part=Tile
*End Instance
*Instance, name=Right, part=TILE
3., 0., 0.
3., 0., 0., 3., 0., 1., 90.
*End Instance
*Elset, elset=_Far_S2, internal, instance=Right, generate
1, 2000000000, 1
*Surface, type=ELEMENT, name=Far
_Far_S2, S2
Left.7, S3
*End Assembly
`;

test("Abaqus instances are moved and turned, and have their sets and surfaces", () => {
  const mesh = readMesh(assembly);
  expect(readMesh(abaqus(sample)).notes.join()).toMatch(/numbered with gaps/);
  expect([...mesh.points.slice(8)].map((value) => Math.round(value) + 0)).toEqual([3, 0, 3, 1, 2, 1, 2, 0]);
  expect(facts(mesh)).toMatchObject({
    regionTags: [{ id: null, name: "Hot, core", measure: expect.closeTo(2) }],
    boundaryTags: [
      { name: "Far", facets: 2 },
      { name: "Base", facets: 1 },
      { name: "Base", facets: 1 },
    ],
  });
});

test("markers on a Triangle mesh's nodes make boundaries, with a note", async () => {
  const node = "4 2 0 1\n1 0 0 5\n2 1 0 5\n3 1 1 6\n4 0 1 6\n";
  const ele = "2 3 0\n1 1 2 3\n2 1 3 4\n";
  const mesh = readMesh(node, "part.node", { ele });
  expect(mesh.notes.join()).toMatch(/2 boundary tags: 5 and 6/);
  const result = await solve({ mesh, boundary: { 5: { dirichlet: 0 }, 6: { dirichlet: 1 } } }, { backend: "cpu" });
  expect(result.valueAt([0.2, 0.3])).toBeCloseTo(0.3, 9);
  expect(() => readMesh(ele, "part.ele")).toThrow(/its \.node file is missing/);
});

test("polygonal VTK data, pixels and the pieces of a VTU file are read", () => {
  const head = (dataset) =>
    `# vtk DataFile Version 3.0\nsquare\nASCII\nDATASET ${dataset}\nPOINTS 4 float\n0 0 0 1 0 0 0 1 0 1 1 0\n`;
  expect(
    describeMesh(
      `${head("POLYDATA")}TRIANGLE_STRIPS 1 5\n4 0 1 2 3\nLINES 1 4\n3 0 1 3\nCELL_DATA 2\nFIELD f 1\nlayer 1 2 int\n8 9\n`,
    ),
  ).toMatchObject({
    cells: { triangle: 2 },
    regionTags: [{ id: 9, measure: 1 }],
    boundaryTags: [{ id: 8, measure: 2 }],
  });
  expect(describeMesh(`${head("UNSTRUCTURED_GRID")}CELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n8\n`)).toMatchObject({
    cells: { quad: 1 },
    measure: 1,
  });
  const [one, other] = [
    [
      [0, 0],
      [1, 0],
      [0, 1],
    ],
    [
      [1, 1],
      [0, 1],
      [1, 0],
    ],
  ].map((points) => vtu({ points, cells: [{ nodes: [0, 1, 2], tag: 1 }] }).toString());
  expect(describeMesh(one.replace("</Piece>", `</Piece>${/<Piece.*<\/Piece>/s.exec(other)[0]}`))).toMatchObject({
    vertices: 4,
    boundaryMeasure: 4,
  });
});

test("tetrahedra have their volume, their outer and inner faces and their angles", () => {
  const text =
    "5 3 2\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 -1 0\n1 2 3 4 1\n1 2 3 5 2\n5 3 2 1 2\n1 2 3 7\n4 2 1 7\n";
  expect(describeMesh(text)).toMatchObject({
    dimension: 3,
    vertices: 5,
    cells: { tetrahedron: 2 },
    measure: expect.closeTo(1 / 3, 12),
    boundaryMeasure: expect.closeTo(2 + Math.sqrt(3), 12),
    regionTags: [
      { id: 1, cells: 1 },
      { id: 2, cells: 1 },
    ],
    boundaryTags: [{ id: 7, facets: 2, interiorFacets: 1, measure: 1 }],
    quality: { smallestAngle: expect.closeTo(54.7356, 3), largestAngle: expect.closeTo(90, 9) },
  });
});

const raw = vtu(sample, { format: "appended", encoding: "raw", zlib: true });
const bomb = Buffer.from(raw);
bomb.writeUInt32LE(
  2 ** 30,
  raw.indexOf(" _") + 2 + Number(/"Points".*?offset="(\d+)"/.exec(raw.toString("latin1"))[1]) + 4,
);

test.for([
  ["hexahedra in VTK", legacyVtk(sample).toString().replace("5 5 3 5 5 3", "12 5 3 5 5 3"), /hexahedra/],
  ["hexahedra in Abaqus", assembly.replace("CPS4R", "C3D8R"), /hexahedra.*C3D8R/],
  ["an included file", `*Heading\n*Include, input=nodes.inp\n`, /line 2.*another file/],
  ["sets without end", `${assembly}*Elset, elset=A\n${`${"Left.7, ".repeat(400)}\n`.repeat(3000)}`, /200 times over/],
  [
    "a structured grid",
    "# vtk DataFile Version 3.0\nt\nASCII\nDATASET STRUCTURED_POINTS\n",
    /STRUCTURED_POINTS.*unstructured/,
  ],
  ["another compressor", raw.toString("latin1").replace("ZLib", "LZ4"), /LZ4.*zlib/],
  [
    "more points than the file holds",
    legacyVtk(sample).toString().replace("POINTS 6", "POINTS 900000000000"),
    /announced.*bytes are left/,
  ],
  ["more vertices than the file holds", "900000000000 1 0\n0 0 0\n", /announced.*bytes are left/],
  ["a size that zlib cannot reach", bomb, /claims to unpack/],
])("%s is refused with its cause", ([, content, message]) => {
  expectRefusal(content, message);
});

test("a written mesh comes back with its cells, and with every tag on its cells and edges", () => {
  const subset = (count) => fc.subarray([...Array(count).keys()], { minLength: 1 });
  const name = fc.constantFrom(null, "a b", "größe", "<&>", "$EndPhysicalNames");
  const groups = (count) => fc.array(fc.record({ name, members: subset(count) }), { maxLength: 3 });
  const edges = [
    [0, 2],
    [2, 4],
    [2, 3],
    [0, 1],
    [3, 5],
  ];
  const property = fc.property(groups(4), groups(5), subset(4), (regions, boundaries, marked) => {
    const mesh = refine(
      createMesh({
        points: sample.points.flat().map((value) => value / 3),
        cells: sample.cells.filter(({ nodes }) => nodes.length === 3).flatMap(({ nodes }) => nodes),
        regions: regions.map(({ name, members }, k) => ({ id: k + 1, name, cells: members })),
        boundaries: boundaries.map(({ name, members }, k) => ({
          id: k + 1,
          name,
          facets: members.flatMap((edge) => edges[edge]),
        })),
      }),
      marked,
    );
    const again = readMesh(writeGmsh(mesh));
    const rounded = (own) =>
      JSON.stringify(facts(own), (_, value) => (typeof value === "number" ? value.toPrecision(10) : value));
    expect([again.points, again.cellCount, rounded(again)]).toEqual([mesh.points, mesh.cellCount, rounded(mesh)]);
    expect(again.notes).toEqual(regions.length + boundaries.length > 0 ? [] : [expect.stringMatching(/has no tags/)]);
  });
  fc.assert(property, { seed });
});

test("the product's own VTU comes back with its regions' names", async () => {
  const mesh = readMesh(assembly);
  const result = await solve({ mesh, reaction: 1, source: 1, degree: 3, adapt: "none" }, { backend: "cpu" });
  expect(describeMesh(result.toVtu())).toMatchObject({ vertices: 8, regionTags: [{ name: "Hot, core", cells: 4 }] });
});

test("decimal numbers of any length are rounded as JavaScript rounds them", () => {
  const digits = fc.stringMatching(/^[0-9]{14,21}$/);
  const long = fc
    .tuple(digits, fc.nat(14), fc.integer({ min: -9, max: 9 }))
    .map(([text, at, power]) => `${text.slice(0, at)}.${text.slice(at)}e${power}`);
  const written = fc.noBias(fc.nat()).map((k) => Math.sinh(k / 2 ** 29).toPrecision(16 + (k % 3)));
  const property = fc.property(
    fc.oneof(long, written),
    (text) => new Scanner(Buffer.from(text), "", "").real("") === Number(text),
  );
  // The examples lie exactly between two 64-bit numbers.
  fc.assert(property, { seed, numRuns: 20000, examples: [["9007199254740993"], ["4503599627370497.5"]] });
});
