import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readMesh } from "../src/io/read-mesh.ts";
import { Scanner } from "../src/io/scanner.ts";
import { createMesh } from "../src/mesh/create.ts";
import { binaryRectangle } from "./fixtures/gmsh/binary.ts";
import { expectDamageHandled, expectRefusal, facts, near, seed, sum } from "./support/mesh-checks.ts";
import { gmshSamples, layouts } from "./support/samples.ts";

const folder = join(import.meta.dirname, "fixtures/gmsh");
const fixtures = readdirSync(folder).filter((file) => file.endsWith(".msh"));
const load = (file) => readFileSync(join(folder, file));
const plate = load("plate-4.1.msh").toString();

const plateFacts = {
  measure: near(2),
  boundaryMeasure: near(6),
  regionTags: [
    { id: 1, name: "Kühler", measure: near(1) },
    { id: 2, name: "铜", measure: near(1) },
    { id: 3, name: "whole plate", measure: near(2) },
  ],
  boundaryTags: [
    { id: 1, name: "cold side", interiorFacets: 0, measure: near(2) },
    { id: 2, name: "seam", interiorFacets: 2, measure: near(1) },
    { id: 7, name: null, interiorFacets: 0, measure: near(3) },
  ],
};

/** An MSH 2.2 file of "x y z" nodes and "type tagCount tags nodes" elements, both numbered from 1. */
function version2(nodes, elements, names = []) {
  const section = (name, lines) => `$${name}\n${[lines.length, ...lines].join("\n")}\n$End${name}\n`;
  const numbered = (lines) => lines.map((line, i) => `${i + 1} ${line}`);
  const body = section("Nodes", numbered(nodes)) + section("Elements", numbered(elements));
  return `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${body}${section("PhysicalNames", names)}`;
}

const square = ["0 0 0", "1 0 0", "1 1 0", "0 1 0"];
const halves = ["2 1 1 1 2 3", "2 1 1 1 3 4"];

describe("versions and encodings", () => {
  test.for(fixtures)("%s has the areas and lengths of its geometry", (file) => {
    expect(facts(readMesh(load(file)))).toMatchObject(plateFacts);
  });

  test.for(layouts)("binary MSH %s is read with little-endian %s and width %i", (layout) => {
    expect(facts(readMesh(binaryRectangle(...layout)))).toMatchObject({
      regionTags: [{ id: 5, name: "body", measure: 2 }],
      boundaryTags: [{ id: 6, name: null, measure: 2 }],
    });
  });

  const sections = plate.match(/^\$(\w+)$.*?^\$End\1\n/gms);
  test.for([
    ["an ArrayBuffer", new TextEncoder().encode(plate).buffer],
    ["a view into a larger buffer", new TextEncoder().encode(`junk${plate}`).subarray(4)],
    ["a byte-order mark", `\ufeff${plate}`],
    ["UTF-16", Buffer.from(`\ufeff${plate}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${plate}`, "utf16le").swap16()],
    ["UTF-16 without a mark", Buffer.from(plate, "utf16le")],
    ["CRLF", plate.replaceAll("\n", "\r\n")],
    ["CR", plate.replaceAll("\n", "\r")],
    ["blank lines, indents and no last line ending", plate.replaceAll("\n", " \n\n\t").trim()],
    ["comments first", `$Comments\n$MeshFormat is next\n$EndComments\n${plate}`],
    ["unknown sections and loose text", sections.join("$Mine\n$Nodes\n$EndMineToo\n$EndMine\nloose text\n")],
    ["sections in reverse", sections[0] + sections.slice(1).reverse().join("")],
  ])("the mesh is the same with %s", ([, content]) => {
    expect(readMesh(content)).toEqual(readMesh(plate));
  });

  test("a node may be listed twice at the same place", () => {
    const nodes = sections.find((section) => section.startsWith("$Nodes"));
    expect(facts(readMesh(plate + nodes))).toMatchObject(plateFacts);
  });

  test("names that are not UTF-8 are read as Windows-1252, with a note", () => {
    const mesh = readMesh(Buffer.from(version2(square, halves, ['2 1 "c\x9cur \xe0 5 \x80"']), "latin1"));
    expect(mesh.regions.tags).toEqual([{ id: 1, name: "cœur à 5 €" }]);
    expect(mesh.notes.join()).toContain("Windows-1252");
  });

  test("the names of MSH 2.0 have no dimension", () => {
    const text = version2(square, [...halves, "1 1 2 1 2"], ['1 "2 parts"', '2 "floor"']).replace("2.2", "2");
    const mesh = readMesh(text);
    expect([...mesh.regions.tags, ...mesh.boundaries.tags].map((tag) => tag.name)).toEqual(["2 parts", "floor"]);
    expect(mesh.notes).toEqual([]);
  });

  test("node numbers may be far apart", () => {
    const text = version2(square, ["2 0 1 2 9000000000000", "2 0 1 9000000000000 4"]);
    expect(facts(readMesh(text.replace("3 1 1 0", "9000000000000 1 1 0"))).measure).toBe(1);
  });

  test("numbers are rounded as Number rounds them", () => {
    const digits = (minLength) => fc.string({ unit: fc.constantFrom(..."0123456789"), minLength, maxLength: 20 });
    const finite = fc.double({ min: -1e300, max: 1e300, noNaN: true });
    const numbers = fc.oneof(
      fc.tuple(fc.constantFrom("", "-", "+"), digits(0), digits(1)).map(([sign, a, b]) => `${sign}${a}.${b}`),
      fc.tuple(digits(1), digits(0), fc.integer({ min: -45, max: 45 })).map(([a, b, power]) => `${a}.${b}E${power}`),
      fc.tuple(finite, fc.integer({ min: 1, max: 21 })).map(([value, precision]) => value.toPrecision(precision)),
    );
    const read = (text) => new Scanner(new TextEncoder().encode(text), "", "").real("a number");
    const examples = [["9007199254740993"], ["9007199254740.993"], ["1e23"], ["4.9e-324"], ["-0"]];
    fc.assert(
      fc.property(numbers, (text) => Object.is(read(text), Number(text))),
      { seed, numRuns: 20000, examples },
    );
    expect([read("1.5D+02"), read("1.2345678901234567d-30")]).toEqual([150, Number("1.2345678901234567e-30")]);
  });
});

describe("mending", () => {
  test("a dart is cut along its inner diagonal, wherever its list starts and whichever way it runs", () => {
    const dart = ["0 0 0", "1 -0.125 0", "-4 0 0", "1 0.125 0"];
    const orders = ["1 2 3 4", "2 3 4 1", "3 4 1 2", "4 1 2 3", "4 3 2 1", "1 4 3 2"];
    for (const order of orders) expect(facts(readMesh(version2(dart, [`3 0 ${order}`]))).measure).toBe(0.5);
  });

  test("copies of a square are cut alike and merged", () => {
    const mesh = readMesh(version2(square, ["3 1 1 1 2 3 4", "3 1 2 2 3 4 1", "3 1 -3 4 3 2 1"]));
    expect(mesh.cellCount).toBe(2);
    expect(facts(mesh).regionTags).toEqual([1, 2, 3].map((id) => ({ id, name: null, measure: 1 })));
  });

  test("a quadrilateral with a straight angle or a repeated corner leaves no flat triangle", () => {
    expect(readMesh(version2(["0 0 0", "0.1 0.3 0", "0.3 0.9 0", "-9 5 0"], ["3 0 1 2 3 4"])).cellCount).toBe(2);
    expect(readMesh(version2(square, ["3 0 1 1 2 3", "3 0 1 3 4 1"])).cellCount).toBe(2);
  });

  test("higher order gives one note, about the polygon", () => {
    expect(readMesh(load("plate-4.1-third-order.msh")).notes).toEqual([expect.stringContaining("polygon")]);
  });

  test.for([
    ["z = 5", ["0 0 5", "2 0 5", "0 1 5.000000000000001"]],
    ["y = 0", ["0 0 0", "2 0 0", "0 0 1"]],
    ["x = -1", ["-1 0 0", "-1 2 0", "-1 0 1"]],
  ])("a mesh in the plane %s loses that coordinate", ([plane, nodes]) => {
    const mesh = readMesh(version2([...nodes, "7 8 9"], ["2 0 1 2 3", "15 0 4"]));
    expect([...mesh.points]).toEqual([0, 0, 2, 0, 0, 1]);
    expect(mesh.notes).toEqual([
      expect.stringContaining(plane),
      expect.stringMatching(/has no tags/),
      "1 node belongs to no cell and was left out.",
    ]);
  });

  test("a named group without elements is left out, with a note", () => {
    const mesh = readMesh(version2(square, ["2 2 0 1 1 2 3", "2 2 0 1 1 3 4"], ['2 1 "body"']));
    expect(mesh.regions.tags).toEqual([]);
    expect(mesh.notes.join()).toMatch(/"body".*Mesh\.SaveAll/);
  });
});

describe("cracks", () => {
  /** Rectangles [left, bottom, right, top] of two triangles and four nodes each. */
  const blocks = (boxes, move = (x, y) => [x, y]) =>
    createMesh({
      points: boxes.flatMap(([x0, y0, x1, y1]) => [move(x0, y0), move(x1, y0), move(x1, y1), move(x0, y1)].flat()),
      cells: boxes.flatMap((_, box) => [0, 1, 2, 0, 2, 3].map((corner) => 4 * box + corner)),
    });
  const unit = [0, 0, 1, 1];

  test("surfaces that touch without sharing nodes get a note with the place and the remedy", () => {
    const nodes = [...square, "1 0 0", "2 0 0", "1 1.000000000001 0"];
    expect(readMesh(version2(nodes, [...halves, "2 1 1 5 6 7"])).notes).toEqual([
      expect.stringMatching(
        /2 boundary nodes .* same place .*\(1, 0\) and \(1, 1\).*insulating crack.*BooleanFragments/,
      ),
    ]);
  });

  test("a slit is noted and kept", () => {
    const mesh = createMesh({ points: [0, 0, 1, 0, -1, 1, -1, -1, 1, 0], cells: [0, 1, 2, 0, 2, 3, 0, 3, 4] });
    expect(mesh.vertexCount).toBe(5);
    expect(mesh.notes).toEqual([expect.stringMatching(/1 boundary node .* same place .*at \(1, 0\)/)]);
  });

  test("a hanging node is noted, and the vertices split beside it are not", () => {
    const mesh = createMesh({ points: [0, 0, 0, 2, -1, 1, 0, 1, 1, 1], cells: [0, 1, 2, 0, 4, 3, 3, 4, 1] });
    expect(mesh.notes).toEqual([
      expect.stringMatching(/hanging.*at \(0, 1\).*crack/),
      expect.stringMatching(/single point/),
    ]);
  });

  test("a vertex that is split where parts touch is no crack", () => {
    const mesh = createMesh({ points: [0, 0, 1, 0, 0, 1, -1, 0, 0, -1], cells: [0, 1, 2, 0, 3, 4] });
    expect(mesh.notes).toEqual([expect.stringContaining("single point")]);
  });

  test("a narrow gap and a thin strip are no cracks", () => {
    expect(blocks([unit, [1.0001, 0, 2, 1]]).notes).toEqual([]);
    expect(blocks([[0, 0, 1, 1e-9]]).notes).toEqual([]);
  });

  test("every contact in a wall of bricks is found, at any angle and in any unit", () => {
    const row = (y, shift) => Array.from({ length: 40 }, (_, i) => [i + shift, y, i + shift + 1, y + 1]);
    const wall = [...row(0, 0), ...row(1, 0.5)];
    const property = fc.property(
      fc.integer({ min: 0, max: 359 }),
      fc.integer({ min: -9, max: 9 }),
      (degrees, power) => {
        const [cos, sin] = [Math.cos, Math.sin].map((part) => 10 ** power * part((degrees * Math.PI) / 180));
        expect(blocks(wall, (x, y) => [cos * x - sin * y, sin * x + cos * y]).notes).toEqual([
          expect.stringMatching(/ 156 boundary nodes .* same place/),
          expect.stringMatching(/ 158 boundary nodes .*hanging/),
        ]);
      },
    );
    fc.assert(property, { seed, examples: [[0, 0]] });
  });
});

describe("refusing", () => {
  const good = version2(square, halves);
  test.for([
    ["an empty file", " \n", /empty/],
    ["a geometry script", load("plate.geo"), /geometry script.*gmsh -2/],
    ["MSH 1", "$NOD\n0\n$ENDNOD\n", /MSH 1.*save it as MSH 4\.1/],
    ["MSH 3", good.replace("2.2", "3"), /line 2 in \$MeshFormat: MSH 3 cannot/],
    ["SU2", "NDIME= 2\n", /SU2.*Convert/],
    ["a compressed file", gzipSync(plate), /compressed/],
    ["other text", "hello\n", /unknown.*"hello"/],
    ["a binary file as a string", load("plate-4.1-binary.msh").toString(), /Give its bytes/],
    ["a flat tetrahedron", version2(square, ["4 0 1 2 3 4"]), /tetrahedron at .* has zero volume/],
    ["hexahedra", version2(square, ["5 0 1 2 3 4"]), /line 13 in \$Elements.*hexahedra/],
    ["an unknown element", version2(square, ["999 0 1"]), /element type 999/],
    ["a curved surface", version2(square.with(2, "1 1 0.01"), halves), /curved or tilted/],
    ["an outline alone", version2(square, ["1 1 1 1 2"]), /Physical Surface/],
    ["a crossed quadrilateral", version2(square, ["3 0 1 3 2 4"]), /crosses itself/],
    ["a flat triangle", version2(square, ["2 0 1 2 2"]), /zero area/],
    ["a folded mesh", version2(square, ["2 0 1 2 3", "2 0 1 2 4"]), /overlap/],
    ["a missing node", version2(square, ["2 0 1 2 9"]), /node 9, which is not listed/],
    ["one number for two nodes", good.replace("4 0 1 0", "3 0 1 0"), /two different nodes have the number 3/],
    ["a decimal comma", version2(square.with(1, "1,5 0 0"), halves), /line 7 in \$Nodes.*"1,5".*decimal points/],
    ["nan, with CRLF", good.replace("2 1 0", "2 nan 0").replaceAll("\n", "\r\n"), /line 7 in \$Nodes.*"nan"/],
    ["an overflow", version2(square.with(1, "1e999 0 0"), halves), /"1e999"/],
    ["too high a count", good.replace("$Nodes\n4", "$Nodes\n4000000000000"), /line 10 in \$Nodes.*"\$EndNodes"/],
    ["too low a count", good.replace("$Elements\n2", "$Elements\n1"), /line 14.*expected \$EndElements/],
    ["an open quote", version2(square, halves, ['2 1 "body']), /"body" has no closing quote/],
    ["an open section", `${good}$NodeData\n1\n`, /never closed by "\$EndNodeData"/],
    ["a binary file cut short", load("plate-4.1-binary.msh").subarray(0, 2500), /byte \d+ in \$Elements.*cut short/],
  ])("%s is refused with its cause", ([, content, message]) => {
    expectRefusal(content, message);
  });

  // damage.long.test.ts tries more, and every cut.
  test("a damaged file gives a valid mesh or an InputError", () => {
    expectDamageHandled(gmshSamples, 1000);
  });
});

test("the example has its regions and boundaries, and needs no mending", () => {
  const mesh = readMesh(readFileSync(join(import.meta.dirname, "../demos/examples/heat-spreader.msh")));
  expect(mesh.notes).toEqual([]);
  const { regionTags, boundaryTags, boundaryMeasure } = facts(mesh);
  expect(regionTags).toMatchObject([{ name: "aluminium" }, { name: "ceramic", measure: near(0.018 * 0.005) }]);
  expect(boundaryTags).toMatchObject([{ name: "channels" }, { name: "base", measure: near(0.06) }, { name: "air" }]);
  expect(sum(boundaryTags, (tag) => tag.measure)).toEqual(near(boundaryMeasure));
});
