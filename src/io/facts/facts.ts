// What `equiflux mesh` reports. Counts are of the file's own cells, each once, and measures of straight-sided ones.

import type { Tag } from "../../mesh/mesh.ts";

export interface BoundaryFacts extends Tag {
  /** These and the measure include the interior ones. */
  readonly facets: number;
  readonly interiorFacets: number;
  readonly measure: number;
}

export interface RegionFacts extends Tag {
  readonly cells: number;
  readonly measure: number;
}

/** Of triangles, or of tetrahedra, whose angles are those between faces. Angles are in degrees. */
export interface Quality {
  smallestAngle: number;
  largestAngle: number;
  shortestEdge: number;
  longestEdge: number;
}

export interface MeshFacts {
  readonly format: string;
  readonly dimension: 2 | 3;
  readonly vertices: number;
  readonly cells: Readonly<Partial<Record<"triangle" | "quad" | "tetrahedron", number>>>;
  readonly measure: number;
  readonly boundaryMeasure: number;
  readonly boundaryTags: readonly BoundaryFacts[];
  readonly regionTags: readonly RegionFacts[];
  /** The boundaries that follow from tags on nodes, and in a Triangle file those tags. */
  readonly nodeBoundaries: readonly BoundaryFacts[];
  readonly nodeMarkers?: readonly number[];
  readonly quality: Quality;
  readonly notes: readonly string[];
}

/** Keeps the extremes of squared lengths and of cosines, which are cheap, and converts them at the end. */
export class Extremes {
  private shortest = Infinity;
  private longest = 0;
  private leastCosine = 1;
  private mostCosine = -1;

  addEdge(square: number): void {
    if (square < this.shortest) this.shortest = square;
    if (square > this.longest) this.longest = square;
  }

  addAngle(cosine: number): void {
    if (cosine < this.leastCosine) this.leastCosine = cosine;
    if (cosine > this.mostCosine) this.mostCosine = cosine;
  }

  quality(): Quality {
    const degrees = (cosine: number): number => (Math.acos(Math.max(-1, Math.min(1, cosine))) * 180) / Math.PI;
    return {
      smallestAngle: degrees(this.mostCosine),
      largestAngle: degrees(this.leastCosine),
      shortestEdge: Math.sqrt(this.shortest),
      longestEdge: Math.sqrt(this.longest),
    };
  }
}
