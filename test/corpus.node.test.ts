// Meshes of other projects. They live outside the repository, in the folder EQUIFLUX_CORPUS names.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { meshFile } from "../src/node/files.ts";
import { describeMesh, loadMesh, parseProblem, readMesh, writeGmsh } from "../src/node/index.ts";
import { problemTemplate } from "../src/problem/template.ts";
import { backends, run } from "./support/backends.ts";
import { facts, near } from "./support/mesh-checks.ts";

const corpus = process.env.EQUIFLUX_CORPUS;
const path = (file) => join(corpus, "meshes", file);
const manifest = corpus ? JSON.parse(readFileSync(path("manifest.json"), "utf8")) : [];
const readable = manifest.filter((entry) => entry.expect === "read");
const measured = (tags) => tags.map((tag) => ({ ...tag, measure: near(tag.measure) }));

describe.skipIf(!corpus)("meshes of other projects", () => {
  test("the manifest lists flat and solid ones", () => {
    expect(new Set(readable.map(({ dimension }) => dimension))).toEqual(new Set([2, 3]));
  });

  test.for(readable)("$file has the facts of the manifest", (entry) => {
    const { dimension, vertices, cells, nodeMarkers, measure, boundaryMeasure, regionTags, boundaryTags } =
      describeMesh(...meshFile(path(entry.file)));
    expect([dimension, vertices, cells, nodeMarkers]).toEqual([
      entry.dimension,
      entry.vertices,
      entry.cells,
      entry.nodeMarkers,
    ]);
    expect([measure, boundaryMeasure]).toEqual([near(entry.measure), near(entry.boundaryMeasure)]);
    expect([regionTags, boundaryTags]).toEqual([measured(entry.regionTags), measured(entry.boundaryTags)]);
  });

  test.for(manifest.filter((entry) => entry.expect !== "read"))("$file is refused by name", ({ file }) => {
    expect(() => describeMesh(...meshFile(path(file)))).toThrow(/curved|hexahedra/);
  });

  test.for(readable)(
    "$file solves with a bound, from its first problem file, and is written whole",
    async ({ file }) => {
      const mesh = loadMesh(path(file));
      for (const backend of backends) {
        const { upperBound, lowerBound } = await run(backend, {
          ...parseProblem(problemTemplate(mesh, path(file))),
          adapt: "none",
          degree: mesh.dimension === 3 ? 1 : 2,
        });
        expect(lowerBound).toBeGreaterThan(0);
        expect(upperBound).toBeGreaterThan(lowerBound);
      }
      const measures = ({ regionTags, boundaryTags }) =>
        [...regionTags, ...boundaryTags].map((tag) => tag.measure.toPrecision(9)).sort();
      expect(measures(facts(readMesh(writeGmsh(mesh))))).toEqual(measures(facts(mesh)));
    },
  );
});
