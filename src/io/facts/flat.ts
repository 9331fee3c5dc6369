// The facts of a mesh of triangles and quadrilaterals.

import { type Mesh, next, previous } from "../../mesh/mesh.ts";
import { assembleMesh } from "../assemble.ts";
import type { MeshContent } from "../content.ts";
import { Extremes, type MeshFacts, type Quality } from "./facts.ts";
import { completeFacts, regionFacts } from "./tags.ts";

export function qualityOf({ points, cells }: Mesh): Quality {
  const extremes = new Extremes();
  for (let corner = 0; corner < cells.length; corner++) {
    const at = 2 * cells[corner];
    const ax = points[2 * cells[next(corner)]] - points[at];
    const ay = points[2 * cells[next(corner)] + 1] - points[at + 1];
    const bx = points[2 * cells[previous(corner)]] - points[at];
    const by = points[2 * cells[previous(corner)] + 1] - points[at + 1];
    extremes.addEdge(ax * ax + ay * ay);
    extremes.addAngle((ax * bx + ay * by) / (Math.sqrt(ax * ax + ay * ay) * Math.sqrt(bx * bx + by * by)));
  }
  return extremes.quality();
}

export function flatFacts(content: MeshContent, name: string): MeshFacts {
  const assembly = assembleMesh(content, name, true);
  const { mesh } = assembly;
  const halves = mesh.regions.tags.length - 1;
  const { tags, measure } = regionFacts(
    mesh,
    mesh.regions.sets.map((set) => (set.includes(halves) ? 0.5 : 1)),
  );
  const [quad, triangle] = [tags[halves].cells, mesh.cellCount - 2 * tags[halves].cells];
  const cells = { ...(triangle > 0 ? { triangle } : {}), ...(quad > 0 ? { quad } : {}) };
  return completeFacts(content, assembly, cells, { tags: tags.slice(0, halves), measure }, qualityOf(mesh));
}
