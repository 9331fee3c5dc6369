// The sets of an Abaqus file. Each instance numbers its nodes and elements anew, and has its own names for sets.

import type { NodeNumbers } from "../node-numbers.ts";
import type { Scanner } from "../scanner.ts";
import { showText } from "../text.ts";
import { type Block, nextLine, splitFields } from "./blocks.ts";

/** The numbers of instance k begin at k times this. */
export const INSTANCE_STRIDE = 2 ** 32;

export interface ItemSet {
  readonly name: string;
  readonly isInternal: boolean;
  /** Places in the file's list of nodes or elements. */
  readonly members: Set<number>;
}

export class Sets {
  readonly all = new Map<string, ItemSet>();
  /** How many more members the sets may be asked for. A short range can stand for billions. */
  private allowance: number;

  /** `instances` gives each instance's number by its name in upper case. The top level is 0. */
  constructor(
    private readonly scanner: Scanner,
    private readonly instances: ReadonlyMap<string, number>,
    private readonly numbers: NodeNumbers,
    private readonly tags: Float64Array,
  ) {
    this.allowance = 1e6 + 200 * tags.length;
  }

  open(instance: number, name: string, isInternal: boolean = false): ItemSet {
    const key = `${instance}.${name.toUpperCase()}`;
    const set = this.all.get(key) ?? { name, isInternal: isInternal || name.startsWith("_"), members: new Set() };
    this.all.set(key, set);
    return set;
  }

  /** The set that a field names, or a nameless one for the item that it numbers. "Part-1.7" is item 7 of that instance. */
  resolve(instance: number, field: string): ItemSet {
    const [, prefix = "", rest] = /^(?:(.*)\.)?(.*)$/s.exec(field.toUpperCase()) as string[];
    const scope = this.instances.get(prefix);
    const [own, label] = scope === undefined ? [instance, field.toUpperCase()] : [scope, rest];
    const found = /^\d+$/.test(label)
      ? this.single(own, Number(label))
      : (this.all.get(`${own}.${label}`) ?? this.all.get(`0.${label}`));
    if (!found) this.scanner.fail(`the set ${showText(field)} is not defined before it is used.`, "Define it first.");
    this.spend(found.members.size);
    return found;
  }

  /** Reads *Elset or *Nset. Numbers that nothing has are passed over, as Abaqus does. */
  read(block: Block, home: number): void {
    const scanner: Scanner = this.scanner;
    const { keyword, options } = block;
    const instance = options.has("INSTANCE") ? this.instances.get(options.get("INSTANCE")?.toUpperCase() ?? "") : home;
    if (instance === undefined) scanner.fail("the set names an instance that does not exist.");
    const { members } = this.open(home, options.get(keyword) ?? "", options.has("INTERNAL"));
    for (scanner.position = block.start; nextLine(scanner, block); ) {
      const fields = splitFields(scanner.restOfLine());
      if (options.has("GENERATE")) this.generate(instance, fields.map(Number), members);
      else for (const field of fields) for (const item of this.resolve(instance, field).members) members.add(item);
    }
  }

  private single(instance: number, label: number): ItemSet {
    const item = this.numbers.find(instance * INSTANCE_STRIDE + label);
    return { name: "", isInternal: true, members: new Set(item < 0 ? [] : [item]) };
  }

  private generate(instance: number, [from, to, step = 1]: readonly number[], members: Set<number>): void {
    if (![from, to, step].every(Number.isInteger) || from < 0 || to < from || to >= INSTANCE_STRIDE || step < 1)
      this.scanner.fail("a generated set needs its first number, its last and a step.");
    const [first, last] = [from, to].map((label) => instance * INSTANCE_STRIDE + label);
    const count = (last - first) / step;
    this.spend(Math.min(count, this.tags.length));
    if (count > this.tags.length) {
      this.tags.forEach((tag, item) => {
        if (tag >= first && tag <= last && (tag - first) % step === 0) members.add(item);
      });
      return;
    }
    for (let tag = first; tag <= last; tag += step)
      if (this.numbers.find(tag) >= 0) members.add(this.numbers.find(tag));
  }

  private spend(count: number): void {
    this.allowance -= count;
    if (this.allowance < 0)
      this.scanner.fail("the sets list each item more than 200 times over.", "Leave out those that are not needed.");
  }
}
