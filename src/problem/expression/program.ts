// A tree as a list of steps, each subexpression once, interpreted for many points at a time.

import type { Points } from "../../data/field.ts";
import { OPERATIONS, type Tree } from "./tree.ts";

export interface Step {
  readonly tree: Tree;
  /** The earlier steps that give the arguments. */
  readonly inputs: readonly number[];
}

/** The last step gives the value. */
export function linearise(root: Tree): Step[] {
  const steps: Step[] = [];
  const byTree = new Map<Tree, number>();
  const byContent = new Map<string, number>();
  const visit = (tree: Tree): number => {
    let index = byTree.get(tree);
    if (index !== undefined) return index;
    const inputs = tree.kind === "call" ? tree.args.map(visit) : [];
    const content = tree.kind === "number" ? String(tree.value) : `${tree.name}(${inputs.join()})`;
    index = byContent.get(content) ?? steps.push({ tree, inputs }) - 1;
    byContent.set(content, index);
    byTree.set(tree, index);
    return index;
  };
  visit(root);
  return steps;
}

export function interpreter(steps: readonly Step[]): (points: Points, out: Float64Array) => void {
  let registers: Float64Array[] = [];
  return (points: Points, result: Float64Array): void => {
    const { count } = points;
    if (registers.length === 0 || registers[0].length < count) {
      registers = steps.map(({ tree }) => new Float64Array(count).fill(tree.kind === "number" ? tree.value : 0));
    }
    for (let index = 0; index < steps.length; index++) {
      const { tree, inputs } = steps[index];
      const out = registers[index];
      if (tree.kind === "number") continue;
      if (tree.kind === "variable") {
        const source = points[tree.name] ?? Number.NaN;
        for (let i = 0; i < count; i++) out[i] = typeof source === "number" ? source : source[i];
        continue;
      }
      const a = registers[inputs[0]];
      const b = registers[inputs[Math.min(1, inputs.length - 1)]];
      switch (tree.name) {
        case "+":
          for (let i = 0; i < count; i++) out[i] = a[i] + b[i];
          break;
        case "-":
          for (let i = 0; i < count; i++) out[i] = a[i] - b[i];
          break;
        case "*":
          for (let i = 0; i < count; i++) out[i] = a[i] * b[i];
          break;
        case "/":
          for (let i = 0; i < count; i++) out[i] = a[i] / b[i];
          break;
        case "chain":
          for (let i = 0; i < count; i++) out[i] = a[i] === 0 ? 0 : a[i] * b[i];
          break;
        case "sin":
          for (let i = 0; i < count; i++) out[i] = Math.sin(a[i]);
          break;
        case "cos":
          for (let i = 0; i < count; i++) out[i] = Math.cos(a[i]);
          break;
        case "sqrt":
          for (let i = 0; i < count; i++) out[i] = Math.sqrt(a[i]);
          break;
        case "pow":
          for (let i = 0; i < count; i++) out[i] = a[i] ** b[i];
          break;
        case "exp":
          for (let i = 0; i < count; i++) out[i] = Math.exp(a[i]);
          break;
        default: {
          // Arguments beyond an operation's own repeat its last one, which min and max do not mind either.
          const operation = OPERATIONS[tree.name];
          const c = registers[inputs[inputs.length - 1]];
          for (let i = 0; i < count; i++) out[i] = operation(a[i], b[i], c[i]);
        }
      }
    }
    const last = registers[steps.length - 1];
    for (let i = 0; i < count; i++) result[i] = last[i];
  };
}
