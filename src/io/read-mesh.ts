// Tells a mesh file's format by its content, since several formats share the extensions .msh and .mesh.

import { InputError, showBytes } from "../errors.ts";
import { MOST_BYTES } from "../limits.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { readAbaqus } from "./abaqus/read.ts";
import { assembleMesh } from "./assemble.ts";
import { assembleSolid } from "./assemble-solid.ts";
import type { MeshContent } from "./content.ts";
import { readFreeFem } from "./freefem.ts";
import { readGmsh } from "./gmsh/read.ts";
import { readMedit } from "./medit/read.ts";
import { decodeText, type FileContent, plainBytes, showText } from "./text.ts";
import { type Companions, readTriangle } from "./triangle.ts";
import { readLegacyVtk } from "./vtk/legacy.ts";
import { readVtu } from "./vtk/xml.ts";

const convert: string = "Convert it to Gmsh's MSH 4.1 or 2.2, with Gmsh or meshio.";

/** Some writers leave the version out. Dimension must then come first, since MFEM has that keyword too. */
const meditStart: RegExp = /(^|[\r\n])[ \t]*MeshVersionFormatted|^\s*(#[^\r\n]*[\r\n]\s*)*Dimension\s/i;

/** Files that are not read: how each begins, what it is, and what to do. */
const otherFormats: readonly (readonly [RegExp, string, string])[] = [
  [/^\s*\$NOD\s/, "a Gmsh mesh in the old format MSH 1", "Open it in Gmsh and save it as MSH 4.1."],
  [/^\s*\$(Nodes|Elements|Entities|PhysicalNames)\s/, "a Gmsh mesh without $MeshFormat", "Save it again from Gmsh."],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer", 'Fetch the mesh with "git lfs pull".'],
  [/^(.‹|PK\p{Cc}{2})/u, "a compressed file", "Unpack it first."],
  [/^\s*<(!doctype html|html)/i, "a web page", "Download the raw mesh file."],
  [/<Xdmf|^‰HDF/, "an XDMF or HDF5 file", convert],
  [/<dolfin/, "a DOLFIN XML file", convert],
  [/^(\cA\0{3}|\0{3}\cA)/, "a binary Medit mesh", 'Save it as text, with the extension ".mesh".'],
  [/^MFEM /, "an MFEM mesh", convert],
  [/^(BEGIN BULK|GRID[ ,*])/m, "a Nastran input file", convert],
  [/^NDIME=/m, "an SU2 mesh", convert],
  [/^\s*\(\d+ ["(\d]/, "a Fluent mesh", convert],
  [/^(solid\b|ply\s|OFF\s)/, "an STL, PLY or OFF surface", convert],
  [
    /^[ \t]*(SetFactory|Point|Line|Rectangle|Disk|(Plane|Physical) \w+) ?\(|^[ \t]*(Merge|Include) "/m,
    "a Gmsh geometry script",
    'Mesh it with "gmsh -2 FILE.geo", or -3 for a solid, and give the .msh file.',
  ],
];

/** FreeFEM's and Triangle's files begin with a line of counts, and differ in those and in the length of the next line. */
function readCounted(bytes: Uint8Array, head: string, name: string, companions: Companions): MeshContent | null {
  const [counts = [], second = []] = head
    .split(/[\r\n]+/, 400)
    .map((line) => line.split("#")[0].trim())
    .filter((line) => line !== "")
    .map((line) => line.split(/\s+/));
  if (counts.length < 2 || counts.length > 4 || !counts.every((word) => /^\d+$/.test(word))) return null;
  const [, size, attributes = 0] = counts.map(Number);
  if (counts.length === 4 || (counts.length === 2 && size === 2)) return readTriangle(bytes, name, "node", companions);
  if ([3, 4, 6, 10].includes(size) && second.length === 1 + size + attributes)
    return readTriangle(bytes, name, "ele", companions);
  return counts.length === 3 ? readFreeFem(bytes, name, second.length === 4 ? 3 : 2) : null;
}

function readAnyFormat(file: FileContent, name: string, companions: Companions, keepsData: boolean): MeshContent {
  const size = typeof file === "string" ? file.length : file.byteLength;
  if (size > MOST_BYTES)
    throw new InputError(
      `${name}: the file has ${showBytes(size)}, and the limit is ${showBytes(MOST_BYTES)}. Use a coarser mesh.`,
    );
  const bytes = plainBytes(file);
  const head = decodeText(bytes.subarray(0, 16384));
  if (/^\s*# ?vtk DataFile/i.test(head)) return readLegacyVtk(bytes, name, keepsData);
  if (/^\s*</.test(head) && head.includes("<VTKFile")) return readVtu(bytes, name, keepsData);
  if (/^[ \t]*\$(MeshFormat|Comments)(\s|$)/m.test(head))
    return readGmsh(bytes, name, typeof file === "string", keepsData);
  if (meditStart.test(head)) return readMedit(bytes, name);
  if (/^[ \t]*\*(heading|node|part|include)\b|^\*\*/im.test(head)) return readAbaqus(bytes, name);
  if (head.trim() === "") throw new InputError(`${name}: the file is empty. Save the mesh again.`);
  const counted = readCounted(bytes, head, name, companions);
  if (counted) return counted;
  for (const [pattern, what, remedy] of otherFormats) {
    if (pattern.test(head)) throw new InputError(`${name}: this looks like ${what}, which cannot be read. ${remedy}`);
  }
  throw new InputError(
    `${name}: the format is unknown: the file begins with ${showText(head.trim().split(/[\r\n]/)[0])}. ` +
      "Give a Gmsh, Medit, FreeFEM, Triangle, VTK, VTU or Abaqus mesh.",
  );
}

/** `keepsData` keeps what a solution in the file needs. */
export function readContent(
  file: FileContent,
  name: string,
  companions: Companions,
  keepsData: boolean = false,
): MeshContent {
  const content = readAnyFormat(file, name, companions, keepsData);
  if (content.isEmpty)
    throw new InputError(
      `${name}: there are no triangles, quadrilaterals or tetrahedra. Mesh the surface, not only its outline.`,
    );
  const coordinates = content.coordinates.view();
  for (let at = 0; at < coordinates.length; at++) {
    if (!Number.isFinite(coordinates[at]))
      throw new InputError(`${name}: a coordinate is not a finite number. Save the mesh again.`);
  }
  return content;
}

/**
 * Reads the content of a mesh file. `name` is what messages call it, and `companions` are the other files of
 * a Triangle mesh. Throws an InputError if it cannot be used.
 */
export function readMesh(file: FileContent, name: string = "the mesh", companions: Companions = {}): Mesh {
  const content = readContent(file, name, companions);
  return (content.isSolid ? assembleSolid : assembleMesh)(content, name).mesh;
}
