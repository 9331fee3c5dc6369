import type { Tag, Tagging } from "./mesh.ts";

/** Adds tags one after the other, and keeps each combination of tags once. */
export class TaggingBuilder {
  private readonly tags: Tag[];
  private readonly sets: (readonly number[])[];
  private readonly labels: Int32Array;
  /** For the tag being added: the label that each label becomes. */
  private readonly extended = new Map<number, number>();

  constructor(count: number, start?: Tagging) {
    this.tags = [...(start?.tags ?? [])];
    this.sets = [...(start?.sets ?? [[]])];
    this.labels = start?.labels.slice() ?? new Int32Array(count);
  }

  begin(tag: Partial<Tag>): void {
    this.tags.push({ id: tag.id ?? null, name: tag.name ?? null });
    this.extended.clear();
  }

  add(item: number): void {
    const old = this.labels[item];
    let label = this.extended.get(old);
    if (label === undefined) {
      label = this.sets.push([...this.sets[old], this.tags.length - 1]) - 1;
      this.extended.set(old, label).set(label, label);
    }
    this.labels[item] = label;
  }

  finish(): Tagging {
    return { tags: this.tags, sets: this.sets, labels: this.labels };
  }
}

/** The items that carry a tag. */
export function membersOf({ sets, labels }: Tagging, tag: number): number[] {
  const has = sets.map((set) => set.includes(tag));
  const members: number[] = [];
  for (let item = 0; item < labels.length; item++) if (has[labels[item]]) members.push(item);
  return members;
}

/** The same tagging with some more tags. */
export function withTags(tagging: Tagging, added: readonly (Tag & { readonly members: Iterable<number> })[]): Tagging {
  const builder = new TaggingBuilder(tagging.labels.length, tagging);
  for (const { members, ...tag } of added) {
    builder.begin(tag);
    for (const item of members) builder.add(item);
  }
  return builder.finish();
}

/** A number for each tag: its own if that is at least `least`, and else a new one. */
export function tagNumbers({ tags }: Tagging, least: number = -Infinity): number[] {
  let highest = tags.reduce((most, { id }) => Math.max(most, id ?? 0), 0);
  return tags.map(({ id }) => (id !== null && id >= least ? id : ++highest));
}
