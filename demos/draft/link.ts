// A draft as the fragment of an address, which browsers send to no server. docs/workbench.md describes the format.

import { InputError } from "equiflux";
import { baseName, type Draft, meshFiles } from "./draft.ts";

/** How the picture shows the result. */
export interface Look {
  readonly shown?: string;
  readonly deformation?: number | "auto";
}

const PREFIX = "#v1=";
/** Browsers take about 2 MB. */
const MOST_CHARACTERS = 1_000_000;
const MOST_BYTES = 2 ** 25;

async function through(parts: BlobPart[], transform: GenericTransformStream): Promise<Uint8Array<ArrayBuffer>> {
  const reader = new Blob(parts).stream().pipeThrough<Uint8Array<ArrayBuffer>>(transform).getReader();
  const chunks: BlobPart[] = [];
  for (let size = 0, next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > MOST_BYTES) throw new RangeError("too long");
    chunks.push(next.value);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

async function encode({ name, text, mesh }: Draft, look?: Look): Promise<string | null> {
  const files = mesh?.files ?? [];
  const head = JSON.stringify({
    name,
    text,
    files: files.map((file) => ({ name: file.name, size: file.bytes.length })),
    look,
  });
  const parts = [`${head}\n`, ...files.map(({ bytes }) => bytes)];
  if (new Blob(parts).size > MOST_BYTES / 2) return null;
  const packed = await through(parts, new CompressionStream("deflate"));
  if (packed.length > 0.75 * MOST_CHARACTERS) return null;
  const base64 = btoa(Array.from(packed, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** A mesh file that would make the link too long is left out. */
export async function toLink(draft: Draft, look?: Look): Promise<{ fragment: string; lacksMesh: boolean }> {
  const whole = await encode(draft, look);
  const fragment = whole ?? (await encode({ ...draft, mesh: null }, look));
  if (fragment === null) throw new InputError("The problem is too long for a link. Download the problem file.");
  return { fragment, lacksMesh: whole === null };
}

export const isLink = (fragment: string): boolean => /^#v\d+=/.test(fragment);

function lookOf({ shown, deformation }: Record<string, unknown>): Look {
  return {
    ...(typeof shown === "string" && { shown }),
    ...(typeof deformation === "number" && { deformation }),
  };
}

export async function fromLink(fragment: string): Promise<Draft & { readonly look?: Look }> {
  if (!fragment.startsWith(PREFIX))
    throw new InputError("This link was made by a later version of Equiflux. Open it there.");
  try {
    const binary = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = await through(
      [Uint8Array.from(binary, (character) => character.charCodeAt(0))],
      new DecompressionStream("deflate"),
    );
    let end = bytes.indexOf(10) + 1;
    const { name, text, files, look } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
    const read = (files as { name: string; size: number }[]).map((file) => {
      end += file.size;
      return { name: baseName(file.name), bytes: bytes.slice(end - file.size, end) };
    });
    if (typeof text !== "string" || end !== bytes.length) throw new TypeError("not a draft");
    return { name: baseName(name), text, mesh: meshFiles(read), ...(look && { look: lookOf(look) }) };
  } catch {
    throw new InputError(
      "This link is damaged, or was cut short on its way. Ask for it again, or for the problem file.",
    );
  }
}
