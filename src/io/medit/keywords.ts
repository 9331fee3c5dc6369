// What Medit's keywords mean. They are matched in any case.

export interface Shape {
  readonly dimension: number;
  readonly cornerCount: number;
  /** The node counts of orders one to four, and then of the elements without inner nodes. */
  readonly nodeCounts: readonly number[];
}

export interface ElementKeyword {
  readonly shape: Shape;
  /** Null if the keyword states no order. */
  readonly order: number | null;
  /** Whether the section tells how the nodes of an element are arranged, and holds no elements. */
  readonly isOrdering: boolean;
}

const shapes: Readonly<Record<string, Shape>> = {
  edges: { dimension: 1, cornerCount: 2, nodeCounts: [2, 3, 4, 5] },
  triangles: { dimension: 2, cornerCount: 3, nodeCounts: [3, 6, 10, 15, 9, 12] },
  quadrilaterals: { dimension: 2, cornerCount: 4, nodeCounts: [4, 9, 16, 25, 8, 12] },
  tetrahedra: { dimension: 3, cornerCount: 4, nodeCounts: [4, 10, 20, 35] },
};

export function elementKeyword(keyword: string): ElementKeyword | null {
  const match = /^(edges|triangles|quadrilaterals|tetrahedra)(?:[pq]([1-4])(ordering)?)?$/.exec(
    keyword.toLowerCase().replace("tetraedra", "tetrahedra"),
  );
  if (!match) return null;
  return { shape: shapes[match[1]], order: match[2] ? Number(match[2]) : null, isOrdering: match[3] !== undefined };
}

/** Captures the name of the solid. */
export const solids: RegExp = /^((?:hexa|penta|poly)h?edra|prisms|pyramids)(?:[pq]\d+)?$/i;

/** Cells whose loss would leave holes in the domain. */
export const otherCells: RegExp = /^(polygons|(triangles|quadrilaterals|tetrahedra)[pq]\d+)$/i;

/** A count, and then that many lines of free text. */
export const textLines: RegExp = /^(comments|referencestrings|irefgroups)$/i;

/** One name, which may be quoted. */
export const names: RegExp = /^(identifier|geometry|meshsupportofvertices|identityofmeshsupport)$/i;

/** Hints for remeshers, links to the geometry, and data. */
export const harmless: RegExp =
  /^(corners|ridges|required|parallel|normal|tangent|angleof|boundingbox|subdomain|periodic|time$|iterations)|solat|on(geometric|support)|ordering$/i;
