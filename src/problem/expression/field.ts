import { type Features, findFeatures } from "../../data/features.ts";
import { constantField, type Field } from "../../data/field.ts";
import { InputError } from "../../errors.ts";
import type { Box } from "../../mesh/geometry.ts";
import { isSuspect } from "./intervals.ts";
import { interpreter, linearise } from "./program.ts";
import type { Tree } from "./tree.ts";

export function expressionField(label: string, tree: Tree, domain: Box): Field {
  if (tree.kind === "number") {
    if (!Number.isFinite(tree.value)) throw new InputError(`${label} is ${tree.value}. It must be a finite number.`);
    return constantField(label, tree.value);
  }
  const steps = linearise(tree);
  let features: Features[] | undefined;
  return {
    label,
    constant: null,
    evaluate: interpreter(steps),
    features(): readonly Features[] {
      features ??= (["steep", "switch"] as const).flatMap((kind) =>
        findFeatures(kind, domain, (box) => isSuspect(steps, kind, box)),
      );
      return features;
    },
  };
}
