// The entities, nodes and elements of MSH 4.0 and 4.1. Elements belong to entities, and entities to physical groups.

import type { Scanner } from "../scanner.ts";
import type { Content } from "./content.ts";
import { elementType, mostNodes } from "./element-types.ts";
import type { Fields } from "./fields.ts";

export class Version4 {
  constructor(
    private readonly scanner: Scanner,
    private readonly fields: Fields,
    private readonly content: Content,
    /** Whether the layout is that of 4.0. */
    private readonly early: boolean,
  ) {}

  /** Reads the body of a section, or returns false if the section is not needed. */
  read(section: string): boolean {
    if (section === "$Entities") this.readEntities();
    else if (section === "$PartitionedEntities") this.readPartitionedEntities();
    else if (section === "$Nodes") this.readNodes();
    else if (section === "$Elements") this.readElements();
    else return false;
    return true;
  }

  /** A number that 4.1 widened from int to size_t. */
  private readWidened(what: string): number {
    return this.early ? this.fields.integer(what) : this.fields.size(what);
  }

  private readIntegers(count: number, what: string): number[] {
    const values: number[] = [];
    while (values.length < count) values.push(this.fields.integer(what));
    return values;
  }

  private forEachEntity(read: (dimension: number, tag: number) => void): void {
    const counts = [0, 1, 2, 3].map(() => this.fields.size("the number of entities"));
    for (const [dimension, count] of counts.entries()) {
      for (let i = 0; i < count; i++) read(dimension, this.fields.integer("an entity number"));
    }
  }

  /** Reads the box, physical groups and outline of an entity, and returns the groups. */
  private readEntityGroups(dimension: number): number[] {
    const { fields } = this;
    fields.skipReals(dimension === 0 && !this.early ? 3 : 6, "a coordinate");
    const groups = this.readIntegers(fields.size("the number of physical groups"), "a physical group");
    if (dimension > 0) this.readIntegers(fields.size("the number of bounding entities"), "an entity number");
    // A minus sign only reverses the entity within the group.
    return [...new Set(groups.map(Math.abs))];
  }

  private readEntities(): void {
    this.forEachEntity((dimension, tag) => {
      const groups = this.readEntityGroups(dimension);
      this.content.elements(dimension)?.groups.set(tag, groups);
    });
  }

  private readPartitionedEntities(): void {
    const { fields, content } = this;
    const partitionCount = this.readWidened("the number of partitions");
    for (let left = this.readWidened("the number of ghost entities"); left > 0; left--) {
      content.ghosts.add(fields.integer("an entity number"));
      fields.integer("a partition");
    }
    const present = new Set<number>();
    this.forEachEntity((dimension, tag) => {
      const parentDimension = fields.integer("the dimension of an entity");
      const parent = fields.integer("an entity number");
      const partitions = this.readIntegers(this.readWidened("the number of partitions"), "a partition");
      if (dimension >= 2) for (const partition of partitions) present.add(partition);
      const own = this.readEntityGroups(dimension);
      const groups = content.elements(dimension)?.groups;
      // A cut between partitions repeats the groups of the surface it crosses, and those are not boundaries.
      if (!groups || parentDimension > dimension) return;
      const inherits = own.length === 0 && parentDimension === dimension;
      groups.set(tag, inherits ? (groups.get(parent) ?? []) : own);
    });
    if (present.size < partitionCount) {
      content.notes.push(`The file has cells of only ${present.size} of the mesh's ${partitionCount} partitions.`);
    }
  }

  /** Reads the head of $Nodes or $Elements. The totals in it are not needed, as each block gives its own length. */
  private readBlockCount(items: string): number {
    const count = this.fields.size("the number of blocks");
    this.fields.size(`the number of ${items}`);
    if (!this.early) this.fields.skipSizes(2, `the range of the numbers of the ${items}`);
    return count;
  }

  private readBlockEntity(): { dimension: number; tag: number } {
    const [first, second] = this.readIntegers(2, "the entity of a block");
    const [dimension, tag] = this.early ? [second, first] : [first, second];
    if (dimension < 0 || dimension > 3) this.scanner.fail(`an entity cannot have ${dimension} dimensions.`);
    return { dimension, tag };
  }

  private readNodes(): void {
    const { fields, early } = this;
    const { nodeTags, coordinates } = this.content;
    for (let left = this.readBlockCount("nodes"); left > 0; left--) {
      const { dimension } = this.readBlockEntity();
      const parameterCount = fields.integer("the parametric flag") === 0 ? 0 : dimension;
      const count = fields.size("the number of nodes");
      this.scanner.expectRoom(count, 8, "nodes");
      nodeTags.reserve(count);
      coordinates.reserve(3 * count);
      if (!early) for (let i = 0; i < count; i++) nodeTags.push(fields.size("a node number"));
      for (let i = 0; i < count; i++) {
        if (early) nodeTags.push(fields.integer("a node number"));
        for (let axis = 0; axis < 3; axis++) coordinates.push(fields.real("a coordinate"));
        fields.skipReals(parameterCount, "a parametric coordinate");
      }
    }
  }

  private readElements(): void {
    const { scanner, fields, content } = this;
    const nodes = new Float64Array(mostNodes);
    for (let left = this.readBlockCount("elements"); left > 0; left--) {
      const { tag } = this.readBlockEntity();
      const type = elementType(fields.integer("an element type"), scanner);
      const isGhost = type.dimension === (content.solids.groups.size > 0 ? 3 : 2) && content.ghosts.has(tag);
      let count = fields.size("the number of elements");
      scanner.expectRoom(count, 2 * (type.nodeCount + 1), "elements");
      content.elements(type.dimension)?.reserve(count);
      for (; count > 0; count--) {
        const number = this.readWidened("an element number");
        if (content.keepsData && !isGhost) content.elements(type.dimension)?.numbers.push(number);
        for (let k = 0; k < type.nodeCount; k++) nodes[k] = this.readWidened("a node number");
        if (!isGhost) content.addElement(type, tag, nodes);
      }
    }
  }
}
