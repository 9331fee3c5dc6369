// Symbolic derivatives. A jump or a kink contributes nothing: the result holds on each side of it.

import { call, negative, number, type Operation, type Tree, type Variable } from "./tree.ts";

const square = (a: Tree): Tree => call("*", a, a);
const inverseRoot = (a: Tree): Tree => call("/", 1, call("sqrt", a));
const angleSlopes = ([y, x]: readonly Tree[]): Tree[] =>
  [x, negative(y)].map((numerator) => call("/", numerator, call("+", square(x), square(y))));

/** The derivatives of a call with respect to each of its arguments. Those left out are zero. */
const SLOPES: Readonly<
  Record<Exclude<Operation, "if" | "min" | "max">, (args: readonly Tree[], self: Tree) => Tree[]>
> = {
  "+": () => [number(1), number(1)],
  "-": () => [number(1), number(-1)],
  "*": ([a, b]) => [b, a],
  chain: ([a, b]) => [b, a],
  "/": ([, b], self) => [call("/", 1, b), negative(call("/", self, b))],
  "<": () => [],
  "==": () => [],
  sign: () => [],
  floor: () => [],
  abs: ([a]) => [call("sign", a)],
  sin: ([a]) => [call("cos", a)],
  cos: ([a]) => [negative(call("sin", a))],
  tan: (_, self) => [call("+", 1, square(self))],
  asin: ([a]) => [inverseRoot(call("-", 1, square(a)))],
  acos: ([a]) => [negative(inverseRoot(call("-", 1, square(a))))],
  atan: ([a]) => [call("/", 1, call("+", 1, square(a)))],
  atan2: angleSlopes,
  angle: angleSlopes,
  sinh: ([a]) => [call("cosh", a)],
  cosh: ([a]) => [call("sinh", a)],
  tanh: (_, self) => [call("-", 1, square(self))],
  asinh: ([a]) => [inverseRoot(call("+", square(a), 1))],
  acosh: ([a]) => [inverseRoot(call("-", square(a), 1))],
  atanh: ([a]) => [call("/", 1, call("-", 1, square(a)))],
  exp: (_, self) => [self],
  log: ([a]) => [call("/", 1, a)],
  sqrt: (_, self) => [call("/", 0.5, self)],
  cbrt: (_, self) => [call("/", 1 / 3, square(self))],
  pow: ([a, b], self) => [call("chain", b, call("pow", a, call("-", b, 1))), call("chain", self, call("log", a))],
};

export function differentiate(root: Tree, by: Variable): Tree {
  const done = new Map<Tree, Tree>();
  const derive = (tree: Tree): Tree => {
    if (tree.kind !== "call") return number(tree.kind === "variable" && tree.name === by ? 1 : 0);
    const { name, args } = tree;
    let result = done.get(tree);
    if (result) return result;
    if (name === "if") {
      result = call("if", args[0], derive(args[1]), derive(args[2]));
    } else if (name === "min" || name === "max") {
      const [lower, higher] = name === "min" ? args : [args[1], args[0]];
      result = call("if", call("<", args[0], args[1]), derive(lower), derive(higher));
    } else {
      result = SLOPES[name](args, tree).reduce(
        (sum, slope, k) => call("+", sum, call("chain", derive(args[k]), slope)),
        number(0),
      );
    }
    done.set(tree, result);
    return result;
  };
  return derive(root);
}
