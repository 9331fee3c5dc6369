// Abaqus names an element by its family, its number of nodes and some letters that do not change its shape.

import { type ElementType, otherSolids, shapeWith } from "../content.ts";
import type { Scanner } from "../scanner.ts";
import { showText } from "../text.ts";

const SURFACE = /^(?:CPS|CPEG?|CG?AX|(?:DCC?|AC|EMC|COH|C)(?:2D|AX)|D?S|STRI|(?:SF)?M3D|R3D)([34689])(?![0-46-9])/;
const LINE = /^(?:T[23]D|DCC?1D|AC1D|R2D|RAX|RB[23]D)([23])|^(?:B|PIPE)[23]([123])|^D?SAX([12])/;
const SOLID = /^(?:DCC?|AC|EMC|COH|C|F)3D(\d+)|^SC([68])/;
const CONNECTOR = /^(MASS|ROTARYI|HEATCAP|SPRING|DASHPOT|CONN|GAP|DGAP|DCOUP|JOINT)/;
const SOLIDS: Readonly<Record<string, string>> = { 5: "pyramids", 6: "prisms", 15: "prisms" };

/** Null for masses, springs and other elements that are no part of the domain. */
export function elementType(name: string, scanner: Scanner): ElementType | null {
  const [surface, line, solid] = [SURFACE, LINE, SOLID].map((pattern) => pattern.exec(name));
  if (surface) return shapeWith(2, Number(surface[1]), "36".includes(surface[1]) ? 3 : 4);
  if (line) return shapeWith(1, line[1] === "3" || (line[2] ?? line[3]) === "2" ? 3 : 2);
  if (solid?.[1] === "4" || solid?.[1] === "10") return shapeWith(3, Number(solid[1]));
  if (solid) scanner.fail(...otherSolids(`${SOLIDS[solid[1] ?? solid[2]] ?? "hexahedra"}, ${showText(name)}`));
  if (CONNECTOR.test(name)) return null;
  scanner.fail(
    `the element type ${showText(name)} is not a known line, triangle, quadrilateral or tetrahedron.`,
    "Use a type such as CPS3, CPS4 or C3D4.",
  );
}

const TETRAHEDRON_FACES: readonly (readonly number[])[] = [
  [0, 1, 2],
  [0, 3, 1],
  [1, 3, 2],
  [2, 3, 0],
];

/** The corners of side S1, S2 and so on, or of a shell's edge E1, E2 and so on. Null if the label names no facet. */
export function sideCorners({ dimension, cornerCount }: ElementType, label: string): readonly number[] | null {
  if (dimension === 1) return [0, 1];
  const side = Number(/^[SE]([1-4])$/i.exec(label)?.[1]) - 1;
  if (!(side < cornerCount)) return null;
  return dimension === 3 ? TETRAHEDRON_FACES[side] : [side, (side + 1) % cornerCount];
}
