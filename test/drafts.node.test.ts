// The parts of the workbench that need no page.

import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { meshFiles } from "../demos/draft/draft.ts";
import { valueAt, valuesOf, withValue } from "../demos/draft/edit.ts";
import { fromLink, toLink } from "../demos/draft/link.ts";
import { withEquation } from "../demos/form/equation.ts";
import { readValue } from "../demos/form/fields.ts";
import { sideAt } from "../demos/picture/side.ts";
import { sentence } from "../demos/report/wording.ts";
import { pose } from "../demos/work/pose.ts";
import { membersOf } from "../src/mesh/tagging.ts";
import { createMesh, loadMesh, problemMesh, problemTemplate, validate } from "../src/node/index.ts";

const TEXTS = [
  problemTemplate(loadMesh("demos/examples/heat-spreader.msh"), "a.msh"),
  '{"source":1,/* one */"boundary":{/* two */},}',
  '// one\r\n{ "degree": 2 // two\r\n/* three */ }',
  "{\n  // one\n}",
];

test("edits set what they should, and keep every other value and every comment", () => {
  const path = fc
    .tuple(
      fc.constantFrom("boundary", "degree", "source", "new"),
      fc.option(fc.constantFrom("*", "air", "__proto__", 'a"b')),
    )
    .map((keys) => keys.filter(Boolean));
  const edits = fc.array(fc.tuple(path, fc.constantFrom(undefined, 3, "x^2", [1, 2], { a: 1 })), { maxLength: 6 });
  const comments = (text) => text.match(/\/\/.*|\/\*.*?\*\//g);
  fc.assert(
    fc.property(fc.constantFrom(...TEXTS), edits, (start, list) => {
      let text = start;
      for (const [keys, value] of list.filter(([own]) => own.join() !== "boundary")) {
        const edited = withValue(text, keys, value);
        expect(JSON.stringify(valueAt(valuesOf(edited), keys))).toBe(JSON.stringify(value));
        const others = (own) => Object.entries(valuesOf(own)).filter(([key]) => key !== keys[0]);
        expect(others(edited)).toEqual(others(text));
        text = edited;
      }
      expect(comments(text).map((own) => own.trim())).toEqual(comments(start).map((own) => own.trim()));
    }),
    { seed: 7, numRuns: 400 },
  );
});

test("a link restores any text and bytes, and a shortened one is refused", async () => {
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: "binary" }), fc.uint8Array(), async (text, bytes) => {
      const files = [
        { name: "a.ele", bytes },
        { name: "a.node", bytes: bytes.toReversed() },
      ];
      const { fragment } = await toLink({ name: "é.json", text, mesh: meshFiles(files) });
      expect(await fromLink(fragment)).toMatchObject({ name: "é.json", text, mesh: { files } });
      await expect(fromLink(fragment.slice(0, -6))).rejects.toThrow(/damaged/);
    }),
    { seed: 7, numRuns: 20 },
  );
});

test("a stored link of version 1 opens whole", async () => {
  const draft = await fromLink(readFileSync("test/fixtures/links/version-1.txt", "utf8").trim());
  expect(draft.text).toMatch(/^\/\/ Wärme\n/);
  expect(pose(draft)).toMatchObject({ source: 1, tolerance: 0.05, mesh: { name: "l.msh" } });
  expect(validate(pose(draft))).toEqual([]);
});

test("a link that unpacks to too much, or is of a later version, is refused", async () => {
  const huge = `${JSON.stringify({ name: "a", text: " ".repeat(2 ** 25), files: [] })}\n`;
  await expect(fromLink(`#v1=${deflateSync(huge).toString("base64url")}`)).rejects.toThrow(/damaged/);
  await expect(fromLink("#v2=abc")).rejects.toThrow(/later version/);
});

test("the test made for a clicked side picks that side, or that circle, and nothing else", () => {
  fc.assert(
    fc.property(
      fc.constantFrom(0, 0.3, 2),
      fc.constantFrom(1e-6, 1, 370),
      fc.constantFrom(0, 1000),
      fc.nat(),
      (angle, scale, shift, pick) => {
        const place = ([x, y]) => [
          scale * (shift + x * Math.cos(angle) - y * Math.sin(angle)),
          scale * (x * Math.sin(angle) + y * Math.cos(angle)),
        ];
        const polygon = [
          [0, 0],
          [1, 0],
          [1, 1],
          [2, 1],
          [2, 0],
          [3, 0],
          [3, 3],
          [0, 3],
        ].map(place);
        const hole = Array.from({ length: 16 }, (_, k) =>
          place([1.5 + 0.4 * Math.cos((k * Math.PI) / 8), 2 + 0.4 * Math.sin((k * Math.PI) / 8)]),
        );
        const { points, cells } = problemMesh({ mesh: { polygon, holes: [hole], size: 0.13 * scale } });
        const mesh = createMesh({ points, cells });
        const outer = [...mesh.twins.keys()].filter((halfEdge) => mesh.twins[halfEdge] < 0);
        const { where, edges } = sideAt(mesh, outer[pick % outer.length]);
        const { boundaries } = problemMesh({ mesh, boundary: { picked: { where, neumann: 0 } } });
        expect(membersOf(boundaries, boundaries.tags.length - 1)).toEqual(edges.toSorted((a, b) => a - b));
        expect(edges.length).toBeGreaterThan(1);
      },
    ),
    { seed: 7, numRuns: 60 },
  );
});

test("a link holds the view, and one without a view still opens", async () => {
  const [draft, look] = [
    { name: "a.json", text: "{}", mesh: null },
    { shown: "stress.xx", deformation: 20 },
  ];
  expect(await fromLink((await toLink(draft, look)).fragment)).toEqual({ ...draft, look });
  expect(await fromLink((await toLink(draft)).fragment)).toEqual(draft);
});

test("a vector may be typed without quotes round its expressions", () => {
  expect(readValue("[hypot(x, y), -2]")).toEqual(["hypot(x, y)", -2]);
  expect(readValue('["x", null]')).toEqual(readValue("[x, null]"));
  expect(readValue("[x, ]")).toBe("[x, ]");
});

test("any equation can be changed to any other, whatever holds the boundary", () => {
  const equations = ["diffusion", "maxwell", "elasticity", "stokes", "plate"];
  const mesh = problemMesh({ mesh: { shape: "rectangle", cells: [2, 2] } });
  for (const boundary of [
    undefined,
    { left: { dirichlet: 1 }, top: { neumann: 2 } },
    [{ where: "x < 0.1", neumann: 1 }],
  ])
    for (const first of equations)
      for (const second of equations) {
        const text = [first, second].reduce((own, to) => withEquation(own, to, mesh), JSON.stringify({ boundary }));
        expect(valuesOf(text).equation ?? "diffusion").toBe(second);
        expect(() => validate({ ...valuesOf(text), mesh }), text).not.toThrow();
      }
});

test("the sentence rounds a bound up, and does not call an estimate guaranteed", () => {
  const result = { dofs: 10, norm: 1, estimate: 0.0123401, upperBound: 0.0123401, lowerBound: 0.0099999 };
  expect(sentence(result, null)).toContain("guaranteed to be at most 1.235e-2, or 1.24%");
  expect(sentence(result, "u.vtu")).toContain("at least 9.999e-3 and");
  expect(sentence({ ...result, upperBound: null }, null)).toContain("not guaranteed");
});
