// Tells a mesh file's format by its content, since several formats share the extensions .msh and .mesh.

import { InputError } from "../errors.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { readGmsh } from "./gmsh/read.ts";
import { readMedit } from "./medit/read.ts";
import { decodeText, plainBytes, showText } from "./text.ts";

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
  [/^\s*# vtk DataFile|<VTKFile/i, "a VTK file", convert],
  [/<Xdmf|^‰HDF/, "an XDMF or HDF5 file", convert],
  [/<dolfin/, "a DOLFIN XML file", convert],
  [/^(\cA\0{3}|\0{3}\cA)/, "a binary Medit mesh", 'Save it as text, with the extension ".mesh".'],
  [/^MFEM /, "an MFEM mesh", convert],
  [/^\*(heading|node|part)\b/im, "an Abaqus input file", convert],
  [/^(BEGIN BULK|GRID[ ,*])/m, "a Nastran input file", convert],
  [/^NDIME=/m, "an SU2 mesh", convert],
  [/^\s*\(\d+ ["(\d]/, "a Fluent mesh", convert],
  [/^(solid\b|ply\s|OFF\s)/, "an STL, PLY or OFF surface", convert],
  [
    /^[ \t]*(SetFactory|Point|Line|Rectangle|Disk|(Plane|Physical) \w+) ?\(|^[ \t]*(Merge|Include) "/m,
    "a Gmsh geometry script",
    'Mesh it with "gmsh -2 FILE.geo" and give the .msh file.',
  ],
  [/^\s*\d+[ \t]+\d+[ \t]+\d+[ \t\d]*[\r\n]/, "a FreeFEM or Triangle mesh", convert],
];

/** Reads the content of a mesh file. `name` is what messages call it. Throws an InputError if it cannot be used. */
export function readMesh(content: Uint8Array | ArrayBuffer | string, name: string = "the mesh"): Mesh {
  const bytes = plainBytes(content);
  const head = decodeText(bytes.subarray(0, 16384));
  if (/^[ \t]*\$(MeshFormat|Comments)(\s|$)/m.test(head)) return readGmsh(bytes, name, typeof content === "string");
  if (meditStart.test(head)) return readMedit(bytes, name);

  if (head.trim() === "") throw new InputError(`${name}: the file is empty. Save the mesh again.`);
  for (const [pattern, what, remedy] of otherFormats) {
    if (pattern.test(head)) throw new InputError(`${name}: this looks like ${what}, which cannot be read. ${remedy}`);
  }
  throw new InputError(
    `${name}: the format is unknown: the file begins with ${showText(head.trim().split(/[\r\n]/)[0])}. ` +
      'Give a Gmsh mesh, which begins with "$MeshFormat", or a Medit mesh, which begins with "MeshVersionFormatted".',
  );
}
