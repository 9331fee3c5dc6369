// Expression trees. Subtrees are shared, and constants are folded as a tree is built.

export type Variable = "x" | "y" | "z" | "nx" | "ny" | "nz" | "t";

export const AXES = ["x", "y", "z"] as const;
export const NORMALS = ["nx", "ny", "nz"] as const;

export type Tree =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "variable"; readonly name: Variable }
  | { readonly kind: "call"; readonly name: Operation; readonly args: readonly Tree[] };

const TURN = 2 * Math.PI;

/** The functions that users may call, with their usual meaning. */
export const FUNCTIONS = {
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: Math.atan2,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  exp: Math.exp,
  log: Math.log,
  sqrt: Math.sqrt,
  cbrt: Math.cbrt,
  abs: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
  pow: Math.pow,
  min: Math.min,
  max: Math.max,
} as const;

/** Comparisons give 1 or 0, and NaN for NaN so that it is not hidden. */
const OPERATORS = {
  "+": (a: number, b: number): number => a + b,
  "-": (a: number, b: number): number => a - b,
  "*": (a: number, b: number): number => a * b,
  "/": (a: number, b: number): number => a / b,
  "<": (a: number, b: number): number => (a < b ? 1 : a >= b ? 0 : Number.NaN),
  "==": (a: number, b: number): number => (a === b ? 1 : a < b || a > b ? 0 : Number.NaN),
  if: (test: number, yes: number, no: number): number => (test === 0 ? no : Number.isNaN(test) ? test : yes),
  /** An inner derivative times an outer one, which need not exist where the inner one is zero. */
  chain: (inner: number, outer: number): number => (inner === 0 ? 0 : inner * outer),
  /** The polar angle of (x, y) in [0, 2π). */
  angle: (y: number, x: number): number => {
    const angle = Math.atan2(y, x);
    return angle < 0 ? angle + TURN : angle;
  },
} as const;

export type Operation = keyof typeof FUNCTIONS | keyof typeof OPERATORS;

export const OPERATIONS: Readonly<Record<Operation, (...args: number[]) => number>> = { ...FUNCTIONS, ...OPERATORS };

export function number(value: number): Tree {
  return { kind: "number", value };
}

export function variable(name: Variable): Tree {
  return { kind: "variable", name };
}

export function constantOf(tree: Tree): number | null {
  return tree.kind === "number" ? tree.value : null;
}

export function call(name: Operation, ...operands: (Tree | number)[]): Tree {
  const args = operands.map((operand) => (typeof operand === "number" ? number(operand) : operand));
  const values = args.map(constantOf);
  if (values.every((value) => value !== null)) return number(OPERATIONS[name](...values));
  const [a, b] = values;
  if (name === "if" && a !== null && !Number.isNaN(a)) return args[a === 0 ? 2 : 1];
  if (name === "if" && b !== null && b === values[2]) return args[1];
  if (name === "chain" && (a === 0 || b === 0)) return number(0);
  if (name === "chain" && a !== null) return call("*", ...args);
  if ((name === "+" && a === 0) || (name === "*" && a === 1)) return args[1];
  if ((name === "+" || name === "-") && b === 0) return args[0];
  if ((name === "*" || name === "/" || name === "pow" || name === "chain") && b === 1) return args[0];
  if (name === "pow" && b === 2) return call("*", args[0], args[0]);
  return { kind: "call", name, args };
}

export const sumOf = (terms: readonly Tree[]): Tree => terms.reduce((total, own) => call("+", total, own));

export function negative(tree: Tree): Tree {
  return call("*", -1, tree);
}

/** The tree with another in a variable's place, folded anew. It is the same object if it does not have the variable. */
export function substitute(root: Tree, name: Variable, value: Tree): Tree {
  const done = new Map<Tree, Tree>();
  const visit = (tree: Tree): Tree => {
    if (tree.kind !== "call") return tree.kind === "variable" && tree.name === name ? value : tree;
    let result = done.get(tree);
    if (!result) {
      const args = tree.args.map(visit);
      result = args.every((own, k) => own === tree.args[k]) ? tree : call(tree.name, ...args);
      done.set(tree, result);
    }
    return result;
  };
  return visit(root);
}

export const mentions = (tree: Tree, name: Variable): boolean => substitute(tree, name, number(0)) !== tree;
