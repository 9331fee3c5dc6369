// Abaqus input. Element sets become regions; surfaces, sets of lines and sets of nodes become boundaries.

import { showList } from "../../errors.ts";
import { TaggingBuilder } from "../../mesh/tagging.ts";
import { type ElementType, MeshContent, shapeWith } from "../content.ts";
import { NodeNumbers } from "../node-numbers.ts";
import { NumberList } from "../number-list.ts";
import { Scanner } from "../scanner.ts";
import { showText } from "../text.ts";
import { type Block, findBlocks, nextField, nextLine, readReals, splitFields } from "./blocks.ts";
import { elementType, sideCorners } from "./element-types.ts";
import { findInstances, type Instance, type Motion } from "./instances.ts";
import { INSTANCE_STRIDE, type ItemSet, Sets } from "./sets.ts";

/** Keywords that make or move nodes and elements by rule, or fetch them from elsewhere. */
const UNREAD = /^(INCLUDE|NGEN|NFILL|NCOPY|NMAP|ELGEN|ELCOPY|SYSTEM)$/;
const CONSTRAINTS = /^(TIE|EQUATION|MPC|CONTACT PAIR)$/;

/** The elements in the file's order, before their sets are known. */
class ElementList {
  readonly tags = new NumberList();
  readonly types: ElementType[] = [];
  /** Four for each. */
  readonly corners = new NumberList();
}

/** A block whose option names a set of the items that it lists. */
interface Listing {
  readonly instance: number;
  readonly name: string;
  readonly first: number;
  readonly end: number;
}

function readNodes(scanner: Scanner, block: Block, offset: number, move: Motion | null, content: MeshContent): void {
  for (scanner.position = block.start; nextLine(scanner, block); ) {
    const tag = offset + scanner.count("a node number");
    const values = nextField(scanner) ? readReals(scanner, "a coordinate") : [];
    // A shell's node may have a normal as well.
    if (values.length < 2 || (values.length > 3 && values.length !== 6)) {
      scanner.fail(
        `a node has ${values.length} coordinates.`,
        "Give two or three, with decimal points and not decimal commas.",
      );
    }
    if (values.length === 2) values.push(0);
    const [x, y, z] = move ? move(values) : values;
    content.addNode(tag, x, y, z);
  }
}

function readElements(
  scanner: Scanner,
  block: Block,
  offset: number,
  type: ElementType,
  { tags, types, corners }: ElementList,
): void {
  const nodes = new Float64Array(Math.max(4, type.nodeCount));
  for (scanner.position = block.start; nextLine(scanner, block); ) {
    tags.push(offset + scanner.count("an element number"));
    for (let k = 0; k < type.nodeCount; k++) {
      if (!nextField(scanner)) nextLine(scanner, block);
      nodes[k] = offset + scanner.count("a node number");
    }
    // A beam may name a node that orients it. A line of second order has its middle node second.
    if (nextField(scanner) && type.dimension === 1) scanner.restOfLine();
    scanner.expectLineEnd();
    if (type.dimension === 1) nodes[1] = nodes[type.nodeCount - 1];
    for (let k = 0; k < 4; k++) corners.push(nodes[k]);
    types.push(type);
  }
}

/** Reads the nodes and elements of every instance, and returns the sets that their options name. */
function readMesh(
  scanner: Scanner,
  instances: readonly Instance[],
  content: MeshContent,
  elements: ElementList,
): Record<"NSET" | "ELSET", Listing[]> {
  const listings = { NSET: [] as Listing[], ELSET: [] as Listing[] };
  const unused = new Set<string>();
  let isAxisymmetric = false;
  instances.forEach(({ blocks, move }, instance) => {
    for (const block of blocks) {
      const { keyword, options } = block;
      scanner.position = block.start;
      const isRule = UNREAD.test(keyword) && (keyword !== "SYSTEM" || nextLine(scanner, block));
      scanner.position = block.heading;
      const isListing = keyword === "NODE" || keyword === "ELEMENT";
      if (isRule || (isListing && (options.has("INPUT") || (options.get("SYSTEM") ?? "R").toUpperCase() !== "R"))) {
        scanner.fail(
          `this *${keyword} takes the mesh from another file or from a rule.`,
          "Write an input file that lists every node and element, in x, y and z.",
        );
      }
      if (CONSTRAINTS.test(keyword)) unused.add(`*${keyword}`);
      if (!isListing) continue;
      const [option, list] =
        keyword === "NODE" ? (["NSET", content.nodeTags] as const) : (["ELSET", elements.tags] as const);
      const first = list.length;
      const typeName = options.get("TYPE")?.toUpperCase() ?? "";
      const type = keyword === "ELEMENT" ? elementType(typeName, scanner) : null;
      if (keyword === "NODE") readNodes(scanner, block, instance * INSTANCE_STRIDE, move, content);
      else if (type) readElements(scanner, block, instance * INSTANCE_STRIDE, type, elements);
      else unused.add(`elements of type ${showText(typeName)}`);
      isAxisymmetric ||= typeName.includes("AX");
      if (options.has(option))
        listings[option].push({ instance, name: options.get(option) ?? "", first, end: list.length });
    }
  });
  if (unused.size > 0) content.notes.push(`Only the mesh is read, not ${showList([...unused])}.`);
  if (isAxisymmetric)
    content.notes.push("The axisymmetric elements are read as plane ones: the equation has no factor r.");
  return listings;
}

/** Adds a surface's facets, and notes the sets that it is made of. */
function readSurface(
  scanner: Scanner,
  block: Block,
  instance: number,
  sets: Sets,
  elements: ElementList,
  add: (corners: Float64Array) => void,
  sources: Set<ItemSet>,
): void {
  const all = elements.corners.view();
  for (scanner.position = block.start; nextLine(scanner, block); ) {
    const [field = "", label = ""] = splitFields(scanner.restOfLine());
    if (field === "") continue;
    const set = sets.resolve(instance, field);
    sources.add(set);
    for (const element of set.members) {
      const side = sideCorners(elements.types[element], label);
      if (side) add(Float64Array.from(side, (corner) => all[4 * element + corner]));
    }
  }
}

export function readAbaqus(bytes: Uint8Array, name: string): MeshContent {
  const scanner = new Scanner(bytes, name, "Copy the file again, or write it again.");
  scanner.separator = ",".charCodeAt(0);
  const instances = findInstances(scanner, findBlocks(scanner));
  const content = new MeshContent("Abaqus");
  content.areGroupsNumbered = false;
  const elements = new ElementList();
  const listings = readMesh(scanner, instances, content, elements);

  const scopes = new Map(instances.slice(1).map(({ name }, k) => [name, k + 1]));
  const [nodeSets, elementSets] = (["NSET", "ELSET"] as const).map((option) => {
    const tags = (option === "NSET" ? content.nodeTags : elements.tags).view();
    const numbers = new NodeNumbers(tags, option === "NSET" ? content.coordinates.view() : null, (cause) =>
      scanner.fail(cause),
    );
    const sets = new Sets(scanner, scopes, numbers, tags);
    for (const { instance, name, first, end } of listings[option]) {
      const { members } = sets.open(instance, name);
      for (let item = first; item < end; item++) members.add(item);
    }
    return sets;
  });

  // Sets and surfaces of one name, in any case and in any instance, make one group.
  const groups = new Map<string, number>();
  const groupOf = (name: string): number => {
    const group = groups.get(name.toUpperCase()) ?? groups.size;
    if (group === groups.size)
      for (const { names } of [content.lines, content.cells, content.solids]) names.set(group, name);
    groups.set(name.toUpperCase(), group);
    return group;
  };
  const sources = new Set<ItemSet>();
  const empty: string[] = [];
  // The top level comes last, since its sets refer to those of the instances.
  for (const instance of [...instances.keys()].map((k) => (k + 1) % instances.length)) {
    for (const block of instances[instance].blocks) {
      const { keyword, options } = block;
      scanner.position = block.heading;
      if (keyword === "ELSET") elementSets.read(block, instance);
      if (keyword === "NSET" && !options.has("ELSET")) nodeSets.read(block, instance);
      if (keyword !== "SURFACE" || (options.get("TYPE") ?? "ELEMENT").toUpperCase() !== "ELEMENT") continue;
      const [surface, before] = [options.get("NAME") ?? "", content.lines.owners.length + content.cells.owners.length];
      const add = (corners: Float64Array): void => {
        const group = groupOf(surface);
        content.elements(corners.length - 1)?.groups.set(-1 - group, [group]);
        content.addElement(shapeWith(corners.length - 1, corners.length), -1 - group, corners);
      };
      readSurface(scanner, block, instance, elementSets, elements, add, sources);
      if (content.lines.owners.length + content.cells.owners.length === before) empty.push(showText(surface));
    }
  }
  if (empty.length > 0) content.notes.push(`Surfaces that name no sides of cells were left out: ${showList(empty)}.`);

  const builder = new TaggingBuilder(elements.types.length);
  for (const set of elementSets.all.values()) {
    if (set.isInternal && sources.has(set)) continue;
    builder.begin({ id: groupOf(set.name) });
    for (const element of set.members) builder.add(element);
  }
  const { tags, sets, labels } = builder.finish();
  const corners = elements.corners.view();
  elements.types.forEach((type, element) => {
    const own = content.elements(type.dimension)?.groups;
    if (!own?.has(labels[element]))
      own?.set(labels[element], [...new Set(sets[labels[element]].map((tag) => tags[tag].id as number))]);
    content.addElement(type, labels[element], corners.subarray(4 * element, 4 * element + 4));
  });
  const nodeTags = content.nodeTags.view();
  for (const { name, isInternal, members } of nodeSets.all.values()) {
    if (isInternal || groups.has(name.toUpperCase()) || members.size === nodeTags.length) continue;
    content.nodeGroups.push({ id: null, name, nodeTags: Float64Array.from(members, (node) => nodeTags[node]) });
  }
  return content;
}
