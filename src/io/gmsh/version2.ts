// The nodes and elements of MSH 2.0 to 2.2. Counts are text even in a binary file.

import type { Scanner } from "../scanner.ts";
import type { Content } from "./content.ts";
import { elementType, mostNodes } from "./element-types.ts";
import type { Fields } from "./fields.ts";

export class Version2 {
  constructor(
    private readonly scanner: Scanner,
    private readonly fields: Fields,
    private readonly content: Content,
  ) {}

  /** Reads the body of a section, or returns false if the section is not needed. */
  read(section: string): boolean {
    if (section === "$Nodes") this.readNodes(false);
    else if (section === "$ParametricNodes") this.readNodes(true);
    else if (section === "$Elements") this.readElements();
    else return false;
    return true;
  }

  private readCount(what: string): number {
    const count = this.scanner.count(what);
    if (this.scanner.binary) this.scanner.skipLine();
    return count;
  }

  private readNodes(parametric: boolean): void {
    const { fields, content } = this;
    for (let left = this.readCount("the number of nodes"); left > 0; left--) {
      content.nodeTags.push(fields.integer("a node number"));
      for (let axis = 0; axis < 3; axis++) content.coordinates.push(fields.real("a coordinate"));
      if (!parametric) continue;
      const dimension = fields.integer("the dimension of an entity");
      fields.integer("an entity number");
      if (dimension === 1 || dimension === 2) fields.skipReals(dimension, "a parametric coordinate");
    }
  }

  /** A binary file gives the type and the number of tags once for a run of elements, a text file for each. */
  private readElements(): void {
    const { scanner, fields, content } = this;
    const { binary } = scanner;
    const nodes = new Float64Array(mostNodes);
    for (let left = this.readCount("the number of elements"); left > 0; ) {
      let number = binary ? 0 : fields.integer("an element number");
      const type = elementType(fields.integer("an element type"), scanner);
      const run = binary ? fields.size("the number of elements") : 1;
      if (run > left) scanner.fail(`a run of ${run} elements begins where only ${left} are left.`);
      const tagCount = fields.size("the number of tags");

      for (let i = 0; i < run; i++) {
        if (binary) number = fields.integer("an element number");
        if (content.keepsData) content.elements(type.dimension)?.numbers.push(number);
        // The tags after the physical group give the entity and the partitions.
        const group = tagCount > 0 ? Math.abs(fields.integer("a physical group")) : 0;
        for (let k = 1; k < tagCount; k++) fields.integer("a tag");
        for (let k = 0; k < type.nodeCount; k++) nodes[k] = fields.integer("a node number");
        content.addTagged(type, group, nodes);
      }
      left -= run;
    }
  }
}
