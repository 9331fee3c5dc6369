// An expression as a field, with the places where its samples need care.

import { type Features, findFeatures, MOST_LEVELS, quarters } from "../../data/features.ts";
import { constantField, type Field, makePoints } from "../../data/field.ts";
import { InputError } from "../../errors.ts";
import { memo } from "../../memo.ts";
import { type Box, boxSize } from "../../mesh/geometry.ts";
import { differentiate } from "./differentiate.ts";
import { type Survey, survey } from "./intervals.ts";
import { interpreter, linearise } from "./program.ts";
import { AXES, type Tree } from "./tree.ts";

const KINDS = ["steep", "switch"] as const;
const MOST_DIVES = 48;
/** How many times wider than a thin feature a cell may be, and still be cut down to it. */
const AFFORDABLE = 1024;

/** The least and the greatest finite value on a grid of `side` points each way about a box's centre, `reach` boxes wide. */
function sampledRange(evaluate: Field["evaluate"], box: Box, side: number, reach: number): [number, number] {
  const dimension = box.minZ === undefined ? 2 : 3;
  const points = makePoints(side ** dimension, dimension);
  const place = (low: number, high: number, k: number): number =>
    (low + high) / 2 + reach * (high - low) * ((k + 0.5) / side - 0.5);
  for (let k = 0; k < points.count; k++) {
    points.x[k] = place(box.minX, box.maxX, k % side);
    points.y[k] = place(box.minY, box.maxY, Math.floor(k / side) % side);
    if (points.z) points.z[k] = place(box.minZ ?? 0, box.maxZ ?? 0, Math.floor(k / side ** 2));
  }
  const values = new Float64Array(points.count);
  evaluate(points, values);
  const finite = values.filter(Number.isFinite);
  return [Math.min(...finite), Math.max(...finite)];
}

/**
 * Where the search gave up, a suspect box mostly holds a plain line. This looks for worse: it follows the widest
 * enclosure down to a point whose value is far from all samples around, and gives the size at which one showed.
 */
function thinnestFeature(
  evaluate: Field["evaluate"],
  look: (box: Box) => Survey,
  open: readonly Box[],
  smallest: number,
): number | null {
  const width = ({ range: [low, high] }: Survey): number => high - low;
  const candidates = open.flatMap((box) => {
    const [low, high] = sampledRange(evaluate, box, 6, 3);
    const margin = high - low + 1e-9 * Math.max(-low, high);
    const stray = ([least, most]: readonly number[]): number => Math.max(low - least, most - high) - margin;
    const promise = stray(look(box).range);
    return promise > 0 ? [{ box, stray, promise }] : [];
  });
  let thinnest: number | null = null;
  for (const candidate of candidates.sort((a, b) => b.promise - a.promise || 0).slice(0, MOST_DIVES)) {
    const shownAt: number[] = [];
    let [box, found] = [candidate.box, look(candidate.box)];
    while (found.suspect && boxSize(box) > smallest && candidate.stray(found.range) > 0) {
      [box, found] = quarters(box)
        .map((part): [Box, Survey] => [part, look(part)])
        .reduce((best, other) =>
          other[1].suspect === best[1].suspect
            ? width(other[1]) > width(best[1])
              ? other
              : best
            : other[1].suspect
              ? other
              : best,
        );
      if (candidate.stray(sampledRange(evaluate, box, 2, 1)) > 0) shownAt.push(boxSize(box));
    }
    // A pole is no such feature: the samples lead to it. The first sightings may be luck, so the third counts.
    if (shownAt.length === 0 || !Number.isFinite(width(found))) continue;
    thinnest = Math.min(thinnest ?? Infinity, 2 * (shownAt[2] ?? boxSize(box)));
  }
  return thinnest;
}

export function expressionField(label: string, tree: Tree, domain: Box): Field {
  if (tree.kind === "number") {
    if (!Number.isFinite(tree.value)) throw new InputError(`${label} is ${tree.value}. It must be a finite number.`);
    return constantField(label, tree.value);
  }
  const steps = linearise(tree);
  const evaluate = interpreter(steps);
  const search = (place: Box | Float64Array): Features[] =>
    KINDS.flatMap((kind) => {
      const look = (box: Box): Survey => survey(steps, kind, box);
      const { features, open } = findFeatures(kind, place, (box) => look(box).suspect);
      const size = place === domain ? thinnestFeature(evaluate, look, open, boxSize(domain) * 2 ** -MOST_LEVELS) : null;
      if (size === null) return features;
      const hides = (box: Box): boolean =>
        boxSize(box) > size && boxSize(box) <= AFFORDABLE * size && look(box).suspect;
      const defeats = (box: Box): boolean => boxSize(box) > AFFORDABLE * size && look(box).suspect;
      return [...features, { kind, hides, defeats }];
    });
  let everywhere: Features[] | undefined;
  return {
    label,
    constant: null,
    evaluate,
    mayJump: (box: Box): boolean => survey(steps, "jump", box).suspect,
    slope: memo((axis: number) => expressionField(`the gradient of ${label}`, differentiate(tree, AXES[axis]), domain)),
    features(edge?: Float64Array): readonly Features[] {
      if (edge) return search(edge);
      everywhere ??= search(domain);
      return everywhere;
    },
  };
}
