// Resolves the user's names and numbers of regions and boundaries.

import { InputError, showList } from "../errors.ts";
import type { Mesh, Tag } from "../mesh/mesh.ts";

export function showTag({ id, name }: Tag): string {
  return name === null ? String(id) : id === null ? JSON.stringify(name) : `${JSON.stringify(name)} (${id})`;
}

/** The tags that have this name, or else this number. */
export function tagsOfKey(tags: readonly Tag[], key: string): number[] {
  const matching = (test: (tag: Tag) => boolean): number[] => tags.flatMap((tag, index) => (test(tag) ? [index] : []));
  const named = matching(({ name }) => name?.normalize() === key.normalize());
  return named.length > 0 ? named : matching(({ id }) => id !== null && String(id) === key);
}

const PLURALS = { region: "regions", boundary: "boundaries" } as const;

/** A sentence that lists the mesh's regions or boundaries. */
export function knownTags(mesh: Mesh, kind: keyof typeof PLURALS): string {
  const { tags } = mesh[PLURALS[kind]];
  if (tags.length > 0) return `Its ${PLURALS[kind]} are ${showList(tags.map(showTag))}.`;
  return `It has no tagged ${PLURALS[kind]}; "*" stands for all${kind === "boundary" ? ', and {"where": "x < 1e-9", ...} picks a part' : ""}.`;
}

/** The tags of a key that must have some. `owner` is the place in the problem where it stands. */
export function requireTags(mesh: Mesh, kind: keyof typeof PLURALS, key: string, owner: string | null): number[] {
  const found = tagsOfKey(mesh[PLURALS[kind]].tags, key);
  if (found.length > 0) return found;
  throw new InputError(
    `${kind} ${JSON.stringify(key)}${owner ? ` of ${owner}` : ""} is not in ${mesh.name}. ${knownTags(mesh, kind)}`,
  );
}

/**
 * For each label, the key of the map that applies to it, or null. `*` is left to the caller. Two keys for the
 * same cells or edges must have the same value.
 */
export function keysByLabel(
  mesh: Mesh,
  kind: keyof typeof PLURALS,
  map: Readonly<Record<string, unknown>>,
  owner: string,
): (string | null)[] {
  const { sets, labels } = mesh[PLURALS[kind]];
  const keys = Object.keys(map).filter((key) => key !== "*" && map[key] !== undefined);
  const tagsOfKeys = keys.map((key) => requireTags(mesh, kind, key, owner === kind ? null : owner));
  const content = (key: string): string =>
    JSON.stringify(map[key], (_, part) => (typeof part === "function" ? key : part));
  return sets.map((set, label) => {
    const [first = null, ...others] = keys.filter((_, k) => tagsOfKeys[k].some((tag) => set.includes(tag)));
    const rival =
      first === null ? undefined : others.find((key) => map[key] !== map[first] && content(key) !== content(first));
    if (rival === undefined || !labels.includes(label)) return first;
    throw new InputError(
      `${owner} gives different values to ${JSON.stringify(first)} and ${JSON.stringify(rival)}, which share ` +
        `${kind === "region" ? "cells" : mesh.dimension === 3 ? "faces" : "edges"} in ${mesh.name}. Name only one of them.`,
    );
  });
}
