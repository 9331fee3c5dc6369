// The values that a problem gives region by region.

import { InputError, showList } from "../errors.ts";
import type { Mesh } from "../mesh/mesh.ts";
import { namesIn, parseExpression } from "./expression/parse.ts";
import { constantOf } from "./expression/tree.ts";
import type { ByRegion } from "./problem.ts";
import type { Entry } from "./region-data.ts";
import { showPath } from "./schema.ts";
import { keysByLabel, showTag } from "./tags.ts";

/** By region label; null where the problem says nothing. */
export function entriesByRegion<Item>(
  mesh: Mesh,
  given: ByRegion<Item> | undefined,
  name: string,
): (Entry<Item> | null)[] {
  if (typeof given !== "object" || Array.isArray(given)) {
    return mesh.regions.sets.map(() => (given === undefined ? null : { item: given as Item, label: name }));
  }
  const map = given as Readonly<Record<string, Item>>;
  return keysByLabel(mesh, "region", map, name).map((key) => {
    const item = map[key ?? "*"];
    return item === undefined ? null : { item, label: showPath([name, key ?? "*"]) };
  });
}

export function readConstant({ item, label }: Entry<number | string>, dimension: number): number {
  const value = typeof item === "number" ? item : constantOf(parseExpression(item, label, namesIn(dimension)));
  if (value === null)
    throw new InputError(
      `${label} depends on the position. It must be constant on each region; mesh the materials as regions.`,
    );
  if (!Number.isFinite(value)) throw new InputError(`${label} is ${value}. It must be a finite number.`);
  return value;
}

/** The region labels that some cell has. */
export class UsedRegions {
  private readonly used: Uint8Array;

  constructor(private readonly mesh: Mesh) {
    this.used = new Uint8Array(mesh.regions.sets.length);
    for (let cell = 0; cell < mesh.cellCount; cell++) this.used[mesh.regions.labels[cell]] = 1;
  }

  /** One item for each label. A label that no cell has borrows the first real one's. */
  each<Item>(make: (label: number) => Item): Item[] {
    const own = Array.from(this.used, (isUsed, label) => (isUsed ? make(label) : null));
    return own.map((item) => item ?? (own[this.used.indexOf(1)] as Item));
  }

  /** The entries of a key that has a default, with a note if only some regions take it. */
  orDefault<Item>(
    given: ByRegion<Item> | undefined,
    key: string,
    notes: string[],
    item: number,
  ): Entry<Item | number>[] {
    const entries = entriesByRegion(this.mesh, given, key);
    if (given !== undefined && this.leftOut(entries))
      notes.push(`"${key}" has no value for ${this.leftOut(entries)}, so it is ${item} there.`);
    return entries.map((own) => own ?? { item, label: key });
  }

  /** A positive constant for each label, by default 1. */
  positive(given: ByRegion<number | string> | undefined, key: string, notes: string[]): number[] {
    const entries = this.orDefault(given, key, notes, 1);
    return this.each((label) => {
      const value = readConstant(entries[label], this.mesh.dimension);
      if (!(value > 0)) throw new InputError(`${entries[label].label} is ${value}. It must be positive.`);
      return value;
    });
  }

  /** The entries of a key that must cover all regions or none. */
  allOrNone<Item>(given: ByRegion<Item> | undefined, key: string): (Entry<Item> | null)[] {
    const entries = entriesByRegion(this.mesh, given, key);
    if (given !== undefined && this.leftOut(entries))
      throw new InputError(`${key} has no value for ${this.leftOut(entries)}. Give one, or "*" for the rest.`);
    return entries;
  }

  private leftOut(entries: readonly unknown[]): string {
    const { sets, tags } = this.mesh.regions;
    return showList(
      sets.flatMap((set, label) =>
        this.used[label] && !entries[label] ? [set.length > 0 ? showTag(tags[set[0]]) : "the untagged cells"] : [],
      ),
    );
  }
}
