import { caiHeZhang } from "./cai-he-zhang.ts";
import { caiZhang } from "./cai-zhang.ts";
import { chalhoub } from "./chalhoub.ts";
import { chaumontFreletVohralik } from "./chaumont-frelet-vohralik.ts";
import { cochezDhondt } from "./cochez-dhondt.ts";
import { creuseNicaise } from "./creuse-nicaise.ts";
import { eigelSamrowski } from "./eigel-samrowski.ts";
import { ernStephansenVohralik } from "./ern-stephansen-vohralik.ts";
import type { Paper } from "./paper.ts";
import { vohralik } from "./vohralik.ts";

/** By the name that the command takes. */
export const PAPERS: Readonly<Record<string, Paper>> = {
  "ern-stephansen-vohralik": ernStephansenVohralik,
  "eigel-samrowski": eigelSamrowski,
  vohralik,
  chalhoub,
  "cai-he-zhang": caiHeZhang,
  "cai-zhang": caiZhang,
  "creuse-nicaise": creuseNicaise,
  "chaumont-frelet-vohralik": chaumontFreletVohralik,
  "cochez-dhondt": cochezDhondt,
};
