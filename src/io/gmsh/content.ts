import { MeshContent } from "../content.ts";

/** What the sections of a Gmsh file hold. */
export class Content extends MeshContent {
  /** Entities that hold copies of another partition's cells. */
  readonly ghosts: Set<number> = new Set();
}
