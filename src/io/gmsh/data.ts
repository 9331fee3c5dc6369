// The post-processing sections of a Gmsh file: $NodeData, $ElementNodeData and $ElementData.

import type { DataArray } from "../content.ts";
import { NumberList } from "../number-list.ts";
import type { Scanner } from "../scanner.ts";
import type { Fields } from "./fields.ts";

export const DATA_SECTIONS: ReadonlyMap<string, DataArray["on"]> = new Map([
  ["$NodeData", "nodes"],
  ["$ElementNodeData", "cell nodes"],
  ["$ElementData", "cells"],
]);

/** Reads the head of such a section, which is text even in a binary file. */
export function readDataHead(scanner: Scanner, fields: Fields, on: DataArray["on"]): DataArray {
  const readTags = <Item>(kind: string, read: () => Item): Item[] => {
    const count = scanner.count(`the number of ${kind} tags`);
    scanner.expectRoom(count, 2, `${kind} tags`);
    return Array.from({ length: count }, read);
  };
  const [name = ""] = readTags("string", () =>
    scanner.atEnd() ? "" : scanner.restOfLine().replace(/^"(.*)"$/s, "$1"),
  );
  readTags("real", () => scanner.skipWord());
  const [step, components, count] = readTags("integer", () => scanner.count("an integer tag"));
  if (count === undefined) scanner.fail("the section does not say how many values it has.");
  if (scanner.binary) scanner.skipLine();
  const { position, section } = scanner;
  const read = (): ReturnType<DataArray["read"]> => {
    [scanner.position, scanner.section] = [position, section];
    const [numbers, values] = [new NumberList(), new NumberList()];
    for (let item = 0; item < count; item++) {
      const number = fields.integer(on === "nodes" ? "a node number" : "an element number");
      for (let left = on === "nodes" ? 1 : fields.integer("the number of nodes"); left > 0; left--) {
        numbers.push(number);
        values.push(fields.real("a value"));
      }
    }
    return { numbers: numbers.view(), values: values.view() };
  };
  return { name, components, on, step, read };
}
