// The keys by which a problem names a mesh's regions and boundaries.

import type { Mesh } from "equiflux";
import type { Values } from "../draft/edit.ts";

export type Tagging = Mesh["regions"];

/** For each tag its name; or its number, if it has no name or if one of the maps uses that. */
export function keysOf({ tags }: Tagging, ...maps: Values[]): string[] {
  const isUsed = (key: unknown): boolean => maps.some((map) => Object.hasOwn(map, String(key)));
  return tags.map(({ id, name }) =>
    id !== null && (name === null || name === "*" || (isUsed(id) && !isUsed(name))) ? String(id) : String(name),
  );
}

/** A `where` under a boundary's own name picks "part of" it. */
export function boundaryKeys({ boundaries }: Mesh, conditions: Values): string[] {
  const keys = keysOf(boundaries, conditions);
  return keys.map((key, tag) => {
    const whole = key.replace(/^part of /, "");
    return boundaries.tags[tag].id === null && Object.hasOwn(conditions, whole) ? whole : key;
  });
}

export const rowId = (kind: "boundary" | "region" | "quantity", key: string): string => `${kind} ${key}`;
