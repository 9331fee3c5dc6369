import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readMesh } from "../src/io/read-mesh.ts";
import { expectDamageHandled, expectRefusal, facts, meshOrNull, near } from "./support/mesh-checks.ts";
import { edges, good, head, meditSamples, triangles, vertices } from "./support/samples.ts";

const folder = join(import.meta.dirname, "fixtures/medit");
const files = readdirSync(folder).filter((file) => file.endsWith(".mesh"));

const adding = (section) => good.replace("Edges", `${section}\nEdges`);

describe("reading", () => {
  test.for(files)("%s has the areas and lengths of its geometry", (file) => {
    const mesh = readMesh(readFileSync(join(folder, file)));
    expect(facts(mesh)).toMatchObject({
      measure: near(2),
      boundaryMeasure: near(6),
      regionTags: [1, 2].map((id) => ({ id, measure: near(1) })),
      boundaryTags: [1, 2, 3, 6, 7].map((id) => ({ id, measure: near(1) })),
    });
    expect(/polygon/.test(mesh.notes.join())).toBe(!file.includes("order-1"));
    expect(mesh.notes.join()).not.toMatch(/left out|crack/);
  });

  test("references are region and boundary numbers, zero included", () => {
    const mesh = readMesh(good);
    expect(mesh.notes).toEqual([]);
    expect(facts(mesh)).toMatchObject({
      regionTags: [0, 12].map((id) => ({ id, name: null, measure: 1 })),
      boundaryTags: [
        { id: 0, measure: 2 },
        { id: 7, measure: 1 },
      ],
    });
  });

  test.for([
    ["comments", `# Tetrahedra 1\n${good.replaceAll("\n", "# End\n")}`],
    ["one line", good.replaceAll("\n", " ")],
    ["one word a line", good.replaceAll(" ", "\n")],
    ["two edges on a line", good.replace("1 2 0\n", "1 2 0 ")],
    ["CR and comments", good.replaceAll("\n", " # note\r")],
    ["UTF-16", Buffer.from(`\ufeff${good}`, "utf16le")],
    ["capitals", good.toUpperCase()],
    ["no version", good.replace("MeshVersionFormatted 2", "# plate")],
    ["sections in reverse", `MeshVersionFormatted 1\n${triangles}${edges}${vertices}Dimension 2\nEnd`],
    ["Dimension 3", good.replace("Dimension 2", "Dimension 3").replaceAll(" 9\n", " 0 9\n")],
    ["cells in two sections", good.replace(triangles, "Triangles 1 1 2 3 0\nTrianglesP1 1 1 3 4 12\n")],
    ["hints", adding("Corners 1 1\nRidges 1 2\nRequiredVertices 0\nNormals 1 nan -inf\nNormalAtVertices 1 1 1")],
    ["free text", adding('Identifier\n"Two Triangles here"\nGeometry plate.msh\nComments\n1\nEdges are straight')],
    ["no solids", adding("Tetrahedra\n0")],
    ["the usual ordering", adding("TrianglesP2Ordering 6  2 0 0  0 2 0  0 0 2  1 1 0  0 1 1  1 0 1")],
    ["text after End", `${good}Tetrahedra 1`],
  ])("the mesh is the same with %s", ([, content]) => {
    expect(readMesh(content)).toEqual(readMesh(good));
  });

  test("the caller's bytes keep their comments", () => {
    const bytes = Buffer.from(`# plate\n${good}`);
    readMesh(bytes);
    expect(bytes.toString()).toContain("# plate");
  });

  test.for([
    ["TrianglesP3", 3, 10],
    ["TrianglesP4", 3, 15],
    ["QuadrilateralsQ2", 4, 9],
    ["QuadrilateralsQ3", 4, 16],
    ["QuadrilateralsQ4", 4, 25],
  ])("%s keeps its corners", ([keyword, corners, nodes]) => {
    const element = Array.from({ length: nodes }, (_, k) => (k < corners ? k + 1 : 1)).join(" ");
    const mesh = readMesh(`${head}${vertices}${keyword} 1 ${element} 5 End`);
    expect(facts(mesh).regionTags).toEqual([{ id: 5, name: null, measure: corners - 2 }]);
    expect(mesh.notes[0]).toContain("polygon");
  });

  test.for([
    ["an unknown section", adding("Triangels 1 1 2 3 0"), /skipped: "Triangels"/],
    ["periodic links", adding("PeriodicVertices 1 1 2"), /Periodic links/],
    ["a missing End", good.replace("End", ""), /no End/],
  ])("%s gives a note", ([, content, note]) => {
    expect(readMesh(content).notes).toEqual([expect.stringMatching(note)]);
  });
});

describe("refusing", () => {
  test.for([
    ["a flat tetrahedron", adding("Tetrahedra 1 1 2 3 4 0"), /tetrahedron at .* has zero volume/],
    ["curved hexahedra", adding("HexahedraQ2 1"), /\(hexahedra\)/],
    ["polygons", adding("Polygons 1"), /in Polygons.*cannot be read/],
    ["another ordering", adding("EdgesP2Ordering 3 0 1 2"), /corners first/],
    ["a binary file", new Uint8Array([1, 0, 0, 0, 2, 0, 0, 0]), /binary Medit/],
    ["an MFEM mesh", "MFEM mesh v1.0\n\ndimension\n2\n", /MFEM/],
    ["a solution file", `${head}SolAtVertices 1 1 1 0.5 End`, /without a Vertices/],
    ["an outline alone", good.replace(triangles, ""), /no Triangles, Quadrilaterals or Tetrahedra/],
    ["no dimension", good.replace("Dimension 2", ""), /without a Dimension/],
    ["one dimension", good.replace("Dimension 2", "Dimension 1"), /dimension is 1/],
    ["two lists of vertices", adding(vertices), /comes twice/],
    ["numbers from zero", good.replace("1 3 4", "0 2 3"), /node 0, which is not listed.*from 1 to 4/],
    ["a decimal comma", good.replace("2 1 9", "2,5 1 9"), /line 7 in Vertices.*decimal points/],
    ["too high a count", good.replace("\n4\n", "\n4000000000000\n"), /line 9 in Vertices.*"Edges".*count/],
    ["too low a count", good.replace("Triangles\n2", "Triangles\n1"), /line 16 in Triangles.*count is too low/],
    ["a count that would fit a higher order", good.replace("Edges\n2", "Edges\n1"), /count is too low/],
    ["a negative count", good.replace("Edges\n2", "Edges\n-2"), /cannot be -2/],
    ["a file cut short", good.slice(0, -10), /in Triangles.*cut short/],
  ])("%s is refused with its cause", ([, content, message]) => {
    expectRefusal(content, message);
  });

  test("a file cut short anywhere is refused or noted", { timeout: 60_000 }, () => {
    for (const bytes of meditSamples) {
      for (let length = 0; length < bytes.lastIndexOf("End") + 3; length++) {
        const mesh = meshOrNull(bytes.subarray(0, length));
        if (mesh) expect(mesh.notes.join()).toContain("cut short");
      }
    }
  });

  // damage.long.test.ts tries more.
  test("a damaged file gives a valid mesh or an InputError", () => {
    expectDamageHandled(meditSamples, 1000);
  });
});
