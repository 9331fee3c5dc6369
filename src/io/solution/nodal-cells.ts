// The cells of a file, each with all its nodes and the values of one array there.

import { InputError, showList, showPoint } from "../../errors.ts";
import { numberNodes } from "../assemble.ts";
import type { DataArray, Elements, MeshContent } from "../content.ts";
import { NumberList } from "../number-list.ts";
import { showText } from "../text.ts";

export interface NodalCells {
  /** x, y and z of each node. */
  readonly coordinates: Float64Array;
  /** Four nodes a cell. A triangle repeats its last. */
  readonly corners: Int32Array;
  /** Where each cell's entries begin in `nodes` and `values`, with one more for the end. Corners come first. */
  readonly starts: Int32Array;
  readonly nodes: Int32Array;
  readonly values: Float64Array;
}

export const cornerCountOf = (corners: ArrayLike<number>, cell: number): number =>
  corners[4 * cell + 3] === corners[4 * cell + 2] ? 3 : 4;

/** Arrays that number points or mark copies of them. */
const BOOKKEEPING = /^(vtk|gmsh:)|^(global|original)_?(node|point)?_?ids?$/i;

const isUsable = ({ on, components }: DataArray): boolean => on !== "cells" && components === 1;

export function fieldNames(arrays: readonly DataArray[]): string[] {
  return [
    ...new Set(arrays.filter((array) => isUsable(array) && !BOOKKEEPING.test(array.name)).map(({ name }) => name)),
  ];
}

/** The parts of the field's last step. Without a name, it is the only field there is. */
function chooseArrays(
  { arrays, format }: MeshContent,
  field: string | undefined,
  name: string,
  notes: string[],
): DataArray[] {
  const fail = (cause: string): never => {
    throw new InputError(`${name}: ${cause}`);
  };

  const names = fieldNames(arrays);
  const known =
    names.length > 0
      ? `The fields with one value a node are ${showList(names.map(showText))}.`
      : `This ${format} file has no field with one value a node. Save the solution as point data in a VTU or VTK file, or as $NodeData in a Gmsh file.`;
  const vector = arrays.find(({ on, components }) => on !== "cells" && components > 1);
  if (field === undefined && names.length === 0 && vector)
    fail(`${showText(vector.name)} is a vector field, and only a scalar solution can be certified. ${known}`);
  if (field === undefined && names.length !== 1) fail(names.length > 0 ? `name the field to certify. ${known}` : known);
  const named = arrays.filter((array) => array.name.normalize() === (field ?? names[0]).normalize());
  const usable = named.filter(isUsable);
  if (usable.length === 0) {
    const fault =
      named.length === 0
        ? "is not in the file"
        : named[0].on === "cells"
          ? "has one value a cell, and a continuous solution needs values at the nodes"
          : `has ${named[0].components} components, and only a scalar solution can be certified`;
    fail(`the field ${showText(field as string)} ${fault}. ${known}`);
  }
  const { step, on } = usable[usable.length - 1];
  if (usable.some((array) => array.step !== step))
    notes.push(`${name} has several steps of ${showText(usable[0].name)}. The last one was taken.`);
  return usable.filter((array) => array.step === step && array.on === on);
}

function listNodes(cells: Elements): { starts: Int32Array; tags: Float64Array } {
  const [corners, inner] = [cells.corners.view(), cells.innerNodes.view()];
  const starts = new Int32Array(corners.length / 4 + 1);
  const tags = new NumberList();
  for (let cell = 0, at = 0; 4 * cell < corners.length; starts[++cell] = tags.length) {
    for (let k = 0; k < cornerCountOf(corners, cell); k++) tags.push(corners[4 * cell + k]);
    if (inner[at] !== cell) continue;
    for (let k = 0; k < inner[at + 1]; k++) tags.push(inner[at + 2 + k]);
    at += 2 + inner[at + 1];
  }
  return { starts, tags: tags.view() };
}

export function nodalCells(content: MeshContent, field: string | undefined, name: string, notes: string[]): NodalCells {
  const arrays = chooseArrays(content, field, name, notes);
  if (content.hasControlPoints)
    throw new InputError(
      `${name}: the cells are Bézier cells, whose data are not the solution's values. Save it on Lagrange cells.`,
    );
  const numbers = numberNodes(content, name);
  const coordinates = content.coordinates.view();
  const { starts, tags } = listNodes(content.domain);
  const nodes = numbers.indices(tags);
  let values = new Float64Array(nodes.length).fill(Number.NaN);
  if (arrays[0].on === "nodes") {
    const atNodes = new Float64Array(coordinates.length / 3).fill(Number.NaN);
    for (const given of arrays.map((array) => array.read())) {
      given.numbers.forEach((tag, k) => {
        if (numbers.find(tag) >= 0) atNodes[numbers.find(tag)] = given.values[k];
      });
    }
    values = Float64Array.from(nodes, (node) => atNodes[node]);
  } else {
    const cellsByNumber = new Map(Array.from(content.domain.numbers.view(), (number, cell) => [number, cell]));
    for (const given of arrays.map((array) => array.read())) {
      for (let first = 0, end = 0; first < given.values.length; first = end) {
        while (given.numbers[end] === given.numbers[first]) end++;
        const cell = cellsByNumber.get(given.numbers[first]);
        if (cell === undefined) continue;
        const count = starts[cell + 1] - starts[cell];
        if (end - first !== count)
          throw new InputError(
            `${name}: element ${given.numbers[first]} has ${count} nodes and ${end - first} values. Save the solution on a mesh of its own order.`,
          );
        values.set(given.values.subarray(first, end), starts[cell]);
      }
    }
  }
  const gap = nodes[values.findIndex((value) => !Number.isFinite(value))];
  if (gap !== undefined) {
    throw new InputError(
      `${name}: the field ${showText(arrays[0].name)} has no finite value at ${showPoint(...coordinates.subarray(3 * gap, 3 * gap + (content.isSolid ? 3 : 2)))}. Every node of a cell needs one.`,
    );
  }
  return { coordinates, corners: numbers.indices(content.domain.corners.view()), starts, nodes, values };
}
