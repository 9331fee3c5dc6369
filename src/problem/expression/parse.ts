// From text to a tree. jsep reads the grammar; only the names and operators listed here mean anything.

import type jsep from "jsep";
import * as library from "jsep";
import { InputError, showList } from "../../errors.ts";
import { MOST_BRACKET_DEPTH, MOST_EXPRESSION_LENGTH, MOST_OPERATION_DEPTH } from "../../limits.ts";
import { call, FUNCTIONS, negative, number, type Tree, variable } from "./tree.ts";

type Node = jsep.CoreExpression;

interface Parser {
  readonly expr: string;
  index: number;
  parse(): Node;
  gobbleSpaces(): void;
  gobbleToken(): Node | false;
  throwError(message: string): never;
}

// jsep exports its parser class but does not declare it.
const { Jsep } = library as unknown as { Jsep: new (text: string) => Parser };

/** Reads a power as part of its base, so that it binds tighter than a sign and groups to the right. */
class MathParser extends Jsep {
  override gobbleToken(): Node | false {
    const left = super.gobbleToken();
    this.gobbleSpaces();
    const operator = ["^", "**"].find((symbol) => this.expr.startsWith(symbol, this.index));
    if (!left || !operator) return left;
    this.index += operator.length;
    const right = this.gobbleToken() || this.throwError(`Expected an exponent after ${operator}`);
    return { type: "BinaryExpression", operator: "^", left, right };
  }
}

const [X, Y] = [variable("x"), variable("y")];
const length = (a: Tree, b: Tree): Tree => call("sqrt", call("+", call("*", a, a), call("*", b, b)));
const not = (test: Tree): Tree => call("==", test, 0);
const remainder = (a: Tree, b: Tree): Tree => call("-", a, call("*", b, call("floor", call("/", a, b))));

const NAMES: ReadonlyMap<string, Tree> = new Map([
  ["x", X],
  ["y", Y],
  ["z", number(0)],
  ["r", length(X, Y)],
  ["theta", call("angle", Y, X)],
  ["pi", number(Math.PI)],
]);

/** What changes in space. `r` and `theta` stay the polar coordinates round the z axis. */
const SOLID_NAMES: ReadonlyMap<string, Tree> = new Map([
  ["z", variable("z")],
  [
    "rho",
    call(
      "sqrt",
      [X, Y, variable("z")].map((own) => call("*", own, own)).reduce((a, b) => call("+", a, b)),
    ),
  ],
]);

export const namesIn = (dimension: number): ReadonlyMap<string, Tree> => (dimension === 3 ? SOLID_NAMES : new Map());

type Builder = (...args: Tree[]) => Tree;

const BINARY: ReadonlyMap<string, Builder> = new Map<string, Builder>([
  ...(["+", "-", "*", "/", "<", "=="] as const).map((name): [string, Builder] => [name, (a, b) => call(name, a, b)]),
  ["^", (a, b) => call("pow", a, b)],
  ["%", remainder],
  [">", (a, b) => call("<", b, a)],
  ["<=", (a, b) => not(call("<", b, a))],
  [">=", (a, b) => not(call("<", a, b))],
  ["!=", (a, b) => not(call("==", a, b))],
  ["&&", (a, b) => call("if", a, not(not(b)), 0)],
  ["||", (a, b) => call("if", a, 1, not(not(b)))],
]);
const COMPARISONS: ReadonlySet<string> = new Set(["<", ">", "<=", ">="]);

/** Each function with its number of arguments. */
const CALLS: ReadonlyMap<string, readonly [number, Builder]> = new Map<string, readonly [number, Builder]>([
  ...(Object.keys(FUNCTIONS) as (keyof typeof FUNCTIONS)[]).map((name): [string, [number, Builder]] => [
    name,
    [FUNCTIONS[name].length, (...args) => call(name, ...args)],
  ]),
  ["ln", [1, (a) => call("log", a)]],
  ["log2", [1, (a) => call("/", call("log", a), Math.LN2)]],
  ["log10", [1, (a) => call("/", call("log", a), Math.LN10)]],
  ["ceil", [1, (a) => negative(call("floor", negative(a)))]],
  ["round", [1, (a) => call("floor", call("+", a, 0.5))]],
  ["hypot", [2, length]],
  ["mod", [2, remainder]],
]);

function bracketDepth(text: string): number {
  let [depth, deepest] = [0, 0];
  for (const character of text) {
    if (character === "(") deepest = Math.max(deepest, ++depth);
    if (character === ")") depth--;
  }
  return deepest;
}

/** `label` is what messages call the value; `extra` holds names that only some places know. */
export function parseExpression(text: string, label: string, extra: ReadonlyMap<string, Tree> = new Map()): Tree {
  const fail = (cause: string): never => {
    const shown = text.length > 120 ? `${text.slice(0, 117)}...` : text;
    throw new InputError(`${label}, ${JSON.stringify(shown)}, ${cause}`);
  };

  let depth = 0;
  const build = (node: jsep.Expression): Tree => {
    if (++depth > MOST_OPERATION_DEPTH)
      fail(`is nested too deeply: more than ${MOST_OPERATION_DEPTH} operations in a chain.`);
    const tree = buildNode(node as Node);
    depth--;
    return tree;
  };
  const buildNode = (node: Node): Tree => {
    switch (node.type) {
      case "Literal":
        return typeof node.value === "number" ? number(node.value) : fail(`holds ${node.raw}, which is not a number.`);
      case "Identifier":
        return (
          extra.get(node.name) ??
          NAMES.get(node.name) ??
          fail(unknownName(node.name, [...new Set([...NAMES.keys(), ...extra.keys()])]))
        );
      case "UnaryExpression":
        if (node.operator === "+") return build(node.argument);
        if (node.operator === "-") return negative(build(node.argument));
        return node.operator === "!" ? not(build(node.argument)) : fail(`uses the unknown operator ${node.operator}.`);
      case "BinaryExpression": {
        if (COMPARISONS.has(node.operator) && COMPARISONS.has(String(node.left.operator))) {
          fail("chains two comparisons. Write a < x && x < b.");
        }
        const operator = BINARY.get(node.operator) ?? fail(`uses the unknown operator ${node.operator}.`);
        return operator(build(node.left), build(node.right));
      }
      case "ConditionalExpression":
        return call("if", build(node.test), build(node.consequent), build(node.alternate));
      case "CallExpression": {
        if (node.callee.type !== "Identifier")
          fail("has a bracket after something that is no function. Write * for a product.");
        const name = String(node.callee.name);
        const [arity, builder] =
          CALLS.get(name) ??
          fail(`calls the unknown function ${name}. The functions are ${showList([...CALLS.keys()], 50)}.`);
        const args = node.arguments.map(build);
        if ((name === "min" || name === "max" || name === "hypot") && args.length > 2)
          return args.reduce((a, b) => builder(a, b));
        return args.length === arity
          ? builder(...args)
          : fail(`gives ${name} ${args.length} arguments. It takes ${arity}.`);
      }
      default:
        if (/\d,\d/.test(text)) fail("seems to have a decimal comma. Write a point for decimals.");
        return fail("is not one formula. Write * for a product, and a point for decimals.");
    }
  };

  if (text.length > MOST_EXPRESSION_LENGTH)
    fail(`is longer than ${MOST_EXPRESSION_LENGTH} characters. Pass a function through the library instead.`);
  if (bracketDepth(text) > MOST_BRACKET_DEPTH) fail(`is nested too deeply: more than ${MOST_BRACKET_DEPTH} brackets.`);
  try {
    // jsep would take "?.5" for JavaScript's optional chaining.
    return build(new MathParser(text.replaceAll("?.", "? .")).parse());
  } catch (error) {
    if (error instanceof InputError) throw error;
    return fail(error instanceof RangeError ? "is nested too deeply." : `cannot be read: ${(error as Error).message}.`);
  }
}

function unknownName(name: string, known: readonly string[]): string {
  if (name === "t") return 'uses the time t, but the problem is steady. The key "time" makes it unsteady.';
  if (name === "exact") return 'uses "exact", which needs the problem\'s key "exact" to be given as an expression.';
  return `uses the unknown name ${name}. The names are ${showList(known)}.`;
}
