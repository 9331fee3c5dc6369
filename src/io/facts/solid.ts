// The facts of a mesh of tetrahedra.

import { dot } from "../../element/vectors.ts";
import type { Mesh } from "../../mesh/mesh.ts";
import { faceNormal, squaredDistance } from "../../mesh/solid/faces.ts";
import { assembleSolid } from "../assemble-solid.ts";
import type { MeshContent } from "../content.ts";
import { Extremes, type MeshFacts, type Quality } from "./facts.ts";
import { completeFacts, regionFacts } from "./tags.ts";

function solidQuality(mesh: Mesh): Quality {
  const extremes = new Extremes();
  for (let first = 0; first < mesh.cells.length; first += 4) {
    const normals = [0, 1, 2, 3].map((face) => faceNormal(mesh, first + face));
    const lengths = normals.map((normal) => Math.sqrt(dot(normal, normal)));
    for (let i = 0; i < 4; i++) {
      for (let j = 0; j < i; j++) {
        extremes.addEdge(squaredDistance(mesh.points, mesh.cells[first + i], mesh.cells[first + j]));
        extremes.addAngle(-dot(normals[i], normals[j]) / (lengths[i] * lengths[j]));
      }
    }
  }
  return extremes.quality();
}

export function solidFacts(content: MeshContent, name: string): MeshFacts {
  const assembly = assembleSolid(content, name);
  const { mesh } = assembly;
  return completeFacts(content, assembly, { tetrahedron: mesh.cellCount }, regionFacts(mesh), solidQuality(mesh));
}
