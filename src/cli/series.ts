// The files of --out NAME.pvd: a VTU file for each frame in the folder NAME, and their index for ParaView.

import { mkdirSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { InputError } from "../errors.ts";
import { escapeXml } from "../io/text-file.ts";
import { writeAtomically } from "../node/files.ts";
import type { Solution } from "../problem/solution.ts";

const FRAMES = 100;

export interface Series {
  /** Writes a frame if one is due. */
  offer(time: number, solution: Solution): void;
  /** Writes the last frame, and the index. */
  finish(time: number, solution: Solution): void;
}

/** A frame is due after each of `frames` equal parts of the run, and in the first part whenever the time has doubled. */
export function openSeries(path: string, end: number, frames: number = FRAMES): Series {
  const stem = basename(path, extname(path));
  const folder = join(dirname(path), stem);
  const frameName = (index: number): string => `frame-${String(index).padStart(5, "0")}.vtu`;
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new InputError(
      `--out is ${path}, whose frames go in the folder ${folder}, but that is a file. Choose another name.`,
    );
  const times: number[] = [];
  const write = (time: number, solution: Solution): void => {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw new InputError(
        `the folder ${folder} cannot be made (${(error as NodeJS.ErrnoException).code}). Choose another place for --out.`,
      );
    }
    writeAtomically(join(folder, frameName(times.length)), solution.toVtu());
    times.push(time);
    // The index is always whole, so a run can be watched, or lost.
    const entries = times.map(
      (own, k) => `<DataSet timestep="${own}" part="0" file="${escapeXml(`${stem}/${frameName(k)}`)}"/>`,
    );
    writeAtomically(
      path,
      [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<VTKFile type="Collection" version="1.0">',
        "<Collection>",
        ...entries,
        "</Collection>",
        "</VTKFile>",
        "",
      ].join("\n"),
    );
  };
  const part = (time: number): number => Math.floor((frames * time) / end + 1e-9);
  return {
    offer(time: number, solution: Solution): void {
      const last = times.at(-1);
      if (last === undefined || part(time) > part(last) || (part(time) === 0 && time >= 2 * last))
        write(time, solution);
    },
    finish(time: number, solution: Solution): void {
      if (times.at(-1) !== time) write(time, solution);
    },
  };
}
