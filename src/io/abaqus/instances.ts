// Parts, and the instances that place copies of them in the assembly.

import { showBytes } from "../../errors.ts";
import { MOST_BYTES } from "../../limits.ts";
import type { Scanner } from "../scanner.ts";
import { showText } from "../text.ts";
import { type Block, nextLine, readReals } from "./blocks.ts";

export type Motion = (point: readonly number[]) => readonly number[];

export interface Instance {
  readonly name: string;
  readonly blocks: Block[];
  readonly move: Motion | null;
}

/** A shift, and then a turn in degrees about the axis through two points (Rodrigues' formula). */
function readMotion(scanner: Scanner, block: Block): Motion | null {
  const lines: number[][] = [];
  for (scanner.position = block.start; lines.length < 2 && nextLine(scanner, block); )
    lines.push(readReals(scanner, "a number that places the instance"));
  if (lines.length === 0) return null;
  const [shift, turn = [0, 0, 0, 0, 0, 1, 0]] = lines;
  const span = [0, 1, 2].map((k) => turn[k + 3] - turn[k]);
  if (turn.length !== 7 || Math.hypot(...span) === 0)
    scanner.fail("an instance is turned by two different points and an angle.");
  const axis = span.map((value) => value / Math.hypot(...span));
  const [cos, sin] = [Math.cos, Math.sin].map((part) => part((turn[6] * Math.PI) / 180));
  return (point) => {
    const own = [0, 1, 2].map((k) => point[k] + (shift[k] ?? 0) - turn[k]);
    const along = (1 - cos) * (axis[0] * own[0] + axis[1] * own[1] + axis[2] * own[2]);
    const cross = (k: number): number => axis[(k + 1) % 3] * own[(k + 2) % 3] - axis[(k + 2) % 3] * own[(k + 1) % 3];
    return own.map((value, k) => turn[k] + cos * value + sin * cross(k) + along * axis[k]);
  };
}

/** The first is the top level. Without any instance, each part stands once where it is. */
export function findInstances(scanner: Scanner, blocks: readonly Block[]): Instance[] {
  const top: Instance = { name: "", blocks: [], move: null };
  const parts = new Map<string, Instance>();
  const instances: Instance[] = [];
  const lengths = new Map<Instance, number>();
  let current = top;
  let total = 0;
  for (const block of blocks) {
    const { keyword, options } = block;
    const name = options.get("NAME")?.toUpperCase() ?? "";
    scanner.position = block.heading;
    if (keyword === "PART") {
      current = { name, blocks: [], move: null };
      parts.set(name, current);
    } else if (keyword === "INSTANCE") {
      const part = parts.get(options.get("PART")?.toUpperCase() ?? "");
      if (!part) scanner.fail(`the instance ${showText(name)} is of a part that is not defined.`);
      total += lengths.get(part) ?? 0;
      if (total > MOST_BYTES)
        scanner.fail(`the instances come to more than the limit of ${showBytes(MOST_BYTES)}.`, "Use fewer.");
      current = { name, blocks: [...part.blocks], move: readMotion(scanner, block) };
      instances.push(current);
    } else if (keyword === "END PART" || keyword === "END INSTANCE") current = top;
    else {
      current.blocks.push(block);
      // A block costs as much as a hundred bytes of data, however short it is.
      lengths.set(current, (lengths.get(current) ?? 0) + 100 + block.end - block.heading);
    }
  }
  scanner.position = scanner.bytes.length;
  if (current !== top) scanner.fail("the file ends inside a part or an instance, so it is cut short.");
  return [top, ...(instances.length > 0 ? instances : parts.values())];
}
