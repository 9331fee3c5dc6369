// What the user works on: the text of a problem file, and the mesh file that it names.

export interface NamedFile {
  readonly name: string;
  readonly bytes: Uint8Array<ArrayBuffer>;
}

export interface MeshFiles {
  /** Tells workers that they have read these already. */
  readonly id: number;
  /** The mesh, and then any other files of a Triangle mesh. */
  readonly files: readonly NamedFile[];
}

export interface Draft {
  /** Of the problem file. */
  readonly name: string;
  readonly text: string;
  readonly mesh: MeshFiles | null;
}

/** Another program's solution: one file, or those of a parallel run. */
export interface Given {
  readonly files: readonly NamedFile[];
  readonly field: string;
}

let lastId = 0;

export function meshFiles(files: readonly NamedFile[]): MeshFiles | null {
  return files.length > 0 ? { id: ++lastId, files } : null;
}

export const baseName = (path: string): string => path.split(/[\\/]/).at(-1) as string;
export const stemOf = (name: string): string => name.replace(/\.[^.]*$/, "");
export const extensionOf = (name: string): string => name.slice(stemOf(name).length + 1).toLowerCase();
