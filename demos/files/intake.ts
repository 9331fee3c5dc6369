// Sorts dropped files into a problem, a mesh and another program's solution, and opens them.

import { fileText, InputError, type Mesh } from "equiflux";
import { notify } from "../dom.ts";
import {
  baseName,
  type Draft,
  extensionOf,
  type MeshFiles,
  meshFiles,
  type NamedFile,
  stemOf,
} from "../draft/draft.ts";
import { valuesOf } from "../draft/edit.ts";
import type { Store } from "../draft/store.ts";
import { rangesOf } from "../picture/faces.ts";
import type { Helper } from "../work/helper.ts";
import type { Thread } from "../work/thread.ts";

export interface Recipient {
  readonly store: Store;
  readonly helper: Thread<Helper>;
  open(draft: Draft, message: string, runs: boolean): void;
  offer(files: readonly NamedFile[], fields: readonly string[], runs: boolean): void;
}

const TRIANGLE = ["ele", "node", "edge", "poly"];
/** These only name the files that hold a solution. */
const LISTS = ["pvd", "pvtu"];
const MOST_BYTES = 2 ** 30;

async function readFile(file: File): Promise<NamedFile> {
  if (file.size > MOST_BYTES)
    throw new InputError(`${file.name} is larger than 1 GiB, which is too much for a page. Use the command line.`);
  const buffer = await file
    .arrayBuffer()
    .catch(() =>
      Promise.reject(new InputError(`${file.name} could not be read. If it is a folder, drop the files in it.`)),
    );
  return { name: file.name, bytes: new Uint8Array(buffer) };
}

const isProblem = ({ name, bytes }: NamedFile): boolean =>
  extensionOf(name).startsWith("json") || /^\s*\{\s*["/]/.test(fileText(bytes.subarray(0, 200)));

/** A mesh file, and its companions if it is one of Triangle's. */
function withCompanions(main: NamedFile, files: readonly NamedFile[]): NamedFile[] {
  const isTriangle = ({ name }: NamedFile): boolean => TRIANGLE.includes(extensionOf(name));
  return [
    main,
    ...files.filter(
      (file) => file !== main && isTriangle(main) && isTriangle(file) && stemOf(file.name) === stemOf(main.name),
    ),
  ];
}

/** Whether two sets of points have about the same bounding box. */
function coincide(...meshes: Pick<Mesh, "points" | "dimension">[]): boolean {
  const [a, b] = meshes.map(({ points, dimension }) => rangesOf(points, dimension));
  const slack = 1e-3 * Math.max(...a.map(([low, high]) => high - low));
  return a.length === b.length && a.flat().every((value, k) => Math.abs(value - b.flat()[k]) < slack);
}

/** Starts a new problem on a mesh. If the mesh cannot be read, the present problem stays. */
export async function openMesh(files: readonly NamedFile[], { helper, open }: Recipient): Promise<void> {
  const mesh = meshFiles(files) as MeshFiles;
  const { text } = await helper.call((remote) => remote.template(mesh));
  open(
    { name: `${stemOf(files[0].name)}.json`, text, mesh },
    `Opened ${files[0].name}. Click a boundary or a region to set it up, and then Run.`,
    false,
  );
}

/** With `asSolution`, no file is taken for a mesh. */
export async function takeFiles(list: readonly File[], recipient: Recipient, asSolution: boolean): Promise<void> {
  const { store, helper, open, offer } = recipient;
  const all = await Promise.all(list.filter(({ name }) => !LISTS.includes(extensionOf(name))).map(readFile));
  if (all.length === 0)
    throw new InputError(`${list[0].name} only names other files. Open its .vtu files, all at once.`);
  const [problem, rival] = all.filter(isProblem);
  if (rival) throw new InputError(`${problem.name} and ${rival.name} are both problem files. Open one at a time.`);
  const text = problem ? fileText(problem.bytes) : store.draft.text;
  const path = valuesOf(text)?.mesh;
  const isNamed = ({ name }: NamedFile): boolean =>
    typeof path === "string" && name.normalize() === baseName(path).normalize();

  const main = asSolution ? undefined : all.find(isNamed);
  const named = main ? withCompanions(main, all) : [];
  const rest = all.filter((file) => file !== problem && !named.includes(file));
  const fields = rest.length > 0 ? await helper.call((remote) => remote.fields(rest[0])) : [];
  const mesh = meshFiles(named);
  if (mesh) await helper.call((remote) => remote.template(mesh));
  if (problem) {
    const own = mesh ?? (store.draft.mesh?.files.some(isNamed) ? store.draft.mesh : null);
    const lack = typeof path === "string" && !own ? ` Now drop its mesh, ${baseName(path)}.` : "";
    const unused =
      rest.length > 0 && fields.length === 0 ? ` It does not name ${rest[0].name}, which was left out.` : "";
    open(
      { name: problem.name, text, mesh: own },
      `Opened ${problem.name}.${unused}${lack}`,
      !lack && fields.length === 0,
    );
  } else if (mesh) {
    store.edit({ mesh });
    notify(`${named[0].name} is now the mesh of ${store.draft.name}.`);
  }
  if (fields.length > 0) {
    // A file on some other domain is a new mesh, unless the user has said what it belongs to.
    const mayBeForeign = store.isExample || !(asSolution || problem || mesh || path === undefined);
    const other =
      mayBeForeign && rest.length === 1
        ? await helper.call((remote) => remote.template(meshFiles(rest) as MeshFiles))
        : null;
    if (other) await store.checked;
    const isForeign = other !== null && !(store.mesh && coincide(other, store.mesh));
    if (isForeign) await openMesh(rest, recipient);
    return offer(rest, fields, !isForeign);
  }
  if (problem || mesh) return;
  const files = withCompanions(rest.find(({ name }) => extensionOf(name) === "ele") ?? rest[0], rest);
  if (files.length < rest.length)
    throw new InputError(`${rest[0].name} and ${rest[1].name} are not parts of one mesh. Open one mesh at a time.`);
  if (!asSolution) return openMesh(files, recipient);
  await helper.call((remote) => remote.template(meshFiles(files) as MeshFiles));
  throw new InputError(`${rest[0].name} holds a mesh, but no values at its nodes. Save the solution as point data.`);
}
