// The flux problem on each fan of cells round a vertex.
//
// A running sum round the fan gives one field that meets the constraints. Every other one adds a circulation c
// and, on each spoke, moments z from 1 to q. The system for these is block tridiagonal with a border (z₀, c).
// It is eliminated cell by cell in a front of the unknowns [z of this spoke | z of the next | z₀ | c].

import { packedIndex, packedSize } from "../../element/table.ts";
import { FAN_CLOSED, FAN_FREE_END, FAN_FREE_START, type FanData, longestFan } from "../backend.ts";
import { LEAST_RECORDS } from "./unrolled/generate.ts";
import { unrolledPatches } from "./unrolled/patches.ts";

export function solvePatches(
  { degree, count, heads, corners }: FanData,
  mass: Float64Array,
  loads: Float64Array,
  loadWidth: number,
  spokes: Float64Array,
  out: Float64Array,
): void {
  const moments = degree + 1;
  const spokeWidth = degree + 2;
  const cellSize = loadWidth / 3;
  const massWidth = packedSize(cellSize);
  const border = 2 * degree;
  const size = 3 * degree + 1;
  const columns = size + 1;
  const front = new Float64Array(size * columns);
  const solution = new Float64Array(size);
  const rows = new Float64Array(longestFan({ count, heads }) * degree * columns);
  const unrolled = count >= LEAST_RECORDS && unrolledPatches(degree, cellSize);
  if (unrolled) {
    unrolled(count, heads, corners, mass, loads, spokes, out, rows);
    return;
  }

  // A cell's 2(q + 1) moments, first spoke then second, as they stand in its matrix for each corner.
  const both = 2 * moments;
  const slots = new Int32Array(3 * both);
  const entries = new Int32Array(3 * both * both);
  for (let corner = 0; corner < 3; corner++) {
    const slot = (i: number): number =>
      i < moments ? corner * moments + i : ((corner + 2) % 3) * moments + i - moments;
    for (let i = 0; i < both; i++) {
      slots[corner * both + i] = slot(i);
      for (let j = 0; j < both; j++) entries[(corner * both + i) * both + j] = packedIndex(slot(i), slot(j));
    }
  }
  // The second spoke's own moments run inwards, and its flux is the jump less the next cell's.
  const signs = Float64Array.from({ length: both }, (_, i) => (i < moments || (i - moments) % 2 === 1 ? 1 : -1));
  const known = new Float64Array(both);
  const targets = new Int32Array(both);

  const conductance = (spoke: number): number => {
    const cell = (corners[spoke] / 3) | 0;
    const at = (corners[spoke] - 3 * cell) * both * both;
    return 1 / (mass[cell * massWidth + entries[at]] + mass[cell * massWidth + entries[at + moments * both + moments]]);
  };

  const eliminate = (from: number, to: number): void => {
    for (let k = from; k < to; k++) {
      const pivotRow = k * columns;
      const reciprocal = front[pivotRow + k] > 0 ? 1 / front[pivotRow + k] : 0;
      for (let i = k + 1; i < size; i++) {
        const factor = front[pivotRow + i] * reciprocal;
        for (let j = i, row = i * columns; j < columns; j++) front[row + j] -= factor * front[pivotRow + j];
        front[pivotRow + i] = factor;
      }
      front[pivotRow + size] *= reciprocal;
    }
  };

  const substitute = (source: Float64Array, base: number, from: number, to: number): void => {
    for (let k = to - 1; k >= from; k--) {
      const row = base + k * columns;
      let value = source[row + size];
      for (let j = k + 1; j < size; j++) value -= source[row + j] * solution[j];
      solution[k] = value;
    }
  };

  for (let fan = 0; fan < count; fan++) {
    const first = heads[fan] >> 3;
    const last = (heads[fan + 1] >> 3) - 1;
    const closed = (heads[fan] & FAN_CLOSED) !== 0;
    const freeStart = (heads[fan] & FAN_FREE_START) !== 0;
    const freeEnd = (heads[fan] & FAN_FREE_END) !== 0;
    const givenStart = !closed && !freeStart;
    const circulates = closed || (freeStart && freeEnd);

    // What the sources and jumps fail to balance leaves through a free end, or else is spread by conductance.
    let flux = givenStart ? spokes[first * spokeWidth + 1] : 0;
    let defect = -flux;
    let total = 0;
    for (let spoke = first; spoke < last; spoke++) {
      defect += spokes[spoke * spokeWidth] - spokes[(spoke + 1) * spokeWidth + 1];
      total += conductance(spoke);
    }
    if (freeStart && !freeEnd) flux = defect;
    const share = freeStart || freeEnd ? 0 : defect / total;

    front.fill(0);
    for (let spoke = first; spoke <= last; spoke++) {
      out[spoke * moments] = flux;
      if (spoke < last) {
        const cell = (corners[spoke] / 3) | 0;
        const corner = corners[spoke] - 3 * cell;
        const here = spoke * spokeWidth + 1;
        const there = here + spokeWidth;
        const given = spoke === first && givenStart;
        const own = given ? -1 : spoke === first ? border : 0;
        const following = spoke + 1 < last || freeEnd ? degree : closed ? border : -1;
        known[0] = flux;
        known[moments] = spokes[here - 1] - share * conductance(spoke) - flux;
        flux = spokes[there] - known[moments];
        targets[0] = targets[moments] = circulates ? size - 1 : -1;
        for (let k = 1; k < moments; k++) {
          known[k] = given ? spokes[here + k] : 0;
          known[moments + k] = -signs[moments + k] * spokes[there + k];
          targets[k] = own < 0 ? -1 : own + k - 1;
          targets[moments + k] = following < 0 ? -1 : following + k - 1;
        }
        for (let i = 0; i < both; i++) {
          const row = targets[i];
          if (row < 0) continue;
          let slope = loads[cell * loadWidth + corner * cellSize + slots[corner * both + i]];
          for (let j = 0, at = (corner * both + i) * both; j < both; j++) {
            const entry = mass[cell * massWidth + entries[at + j]];
            slope += entry * known[j];
            if (targets[j] >= row) front[row * columns + targets[j]] += signs[i] * signs[j] * entry;
          }
          front[row * columns + size] -= signs[i] * slope;
        }
      }
      if (spoke > first) eliminate(0, degree);
      for (let k = 0, base = (spoke - first) * degree * columns; k < degree; k++) {
        const row = k * columns;
        const below = row + degree * columns;
        for (let j = k; j < columns; j++) {
          rows[base + row + j] = front[row + j];
          front[row + j] = j < degree ? front[below + degree + j] : j < border ? 0 : front[below + j];
        }
        for (let j = degree + k; j < columns; j++) front[below + j] = 0;
      }
    }
    eliminate(border, size);

    solution.fill(0);
    substitute(front, 0, border, size);
    for (let spoke = last; spoke >= first; spoke--) {
      if (spoke > first) substitute(rows, (spoke - first) * degree * columns, 0, degree);
      out[spoke * moments] += solution[size - 1];
      for (let k = 0; k < degree; k++) {
        const start = givenStart ? spokes[first * spokeWidth + 2 + k] : solution[border + k];
        out[spoke * moments + 1 + k] = spoke === first || (closed && spoke === last) ? start : solution[k];
        solution[degree + k] = solution[k];
      }
    }
  }
}
