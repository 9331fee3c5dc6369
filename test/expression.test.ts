import fc from "fast-check";
import { expect, test } from "vitest";
import { makePoints } from "../src/data/field.ts";
import { InputError } from "../src/index.ts";
import { differentiate } from "../src/problem/expression/differentiate.ts";
import { parseExpression } from "../src/problem/expression/parse.ts";
import { interpreter, linearise } from "../src/problem/expression/program.ts";
import { FUNCTIONS } from "../src/problem/expression/tree.ts";

function at(tree, x, y) {
  const out = new Float64Array(1);
  interpreter(linearise(tree))({ ...makePoints(1), x: Float64Array.of(x), y: Float64Array.of(y) }, out);
  return out[0];
}

test.for([
  ["-x^2", -9],
  ["-x**2", -9],
  ["2^x^2", 512],
  ["2^-1 * x", 1.5],
  ["-2^2", -4],
  ["1 - x - y", 2],
  ["12 / x / 2", 2],
  ["2 * x^2 + 1e-1", 18.1],
  ["r", 5],
  ["theta", 2 * Math.PI - Math.atan(4 / 3)],
  ["x < 0 ? 1 : y < 0 ? 2 : 3", 2],
  ["x>0?.5:1", 0.5],
  ["x >= 3 && y != 0 || z", 1],
  ["max(x, y, 7) + min(x, y)", 3],
  ["mod(y, x) + log10(100) + hypot(x, y)", 9],
  ["x > 0 ? 1 : sqrt(y)", 1],
])("at (3, -4), %s is %d", ([text, value]) => {
  expect(at(parseExpression(text, "it"), 3, -4)).toBeCloseTo(value, 12);
});

test.for([...Object.keys(FUNCTIONS), "hypot", "theta + r^2.5 / "])(
  "the derivative of %s matches a difference quotient",
  (name) => {
    const first = name === "acosh" ? "2 + x*y" : "0.3*x + x*y^2";
    const tree = parseExpression(
      `${name}(${first}${FUNCTIONS[name]?.length === 2 || name === "hypot" ? ", 1 - x*y" : ""})`,
      "it",
    );
    const [x, y, step] = [0.7, 0.4, 1e-6];
    for (const function_ of [tree, differentiate(tree, "y")]) {
      const quotient = (at(function_, x + step, y) - at(function_, x - step, y)) / (2 * step);
      expect(at(differentiate(function_, "x"), x, y)).toBeCloseTo(quotient, 6);
    }
  },
);

test.for([
  ["", /not one formula/],
  ["2 x", /not one formula/],
  ["1,5", /decimals/],
  ["(x + 1", /cannot be read/],
  ["x^", /exponent/],
  ["foo + 1", /unknown name foo/],
  ["t", /steady/],
  ["sin(x, y)", /takes 1/],
  ["0 < x < 1", /chains/],
  ["constructor(x)", /unknown function/],
  ["x.toString()", /no function/],
  ["(".repeat(9000), /nested|cannot be read/],
])("text that is no formula is refused (%#)", ([text, message]) => {
  expect(() => parseExpression(text, "it")).toThrow(message);
});

test("any text gives a tree or an InputError", () => {
  const token = fc.constantFrom(..."x y 1 2.5 ( ) + - * / ^ ** ? : < , sin max . [ ] ' ! && e".split(" "));
  const property = fc.property(fc.array(token, { maxLength: 8 }), (tokens) => {
    try {
      expect(at(parseExpression(tokens.join(""), "it"), 1, 2)).toBeTypeOf("number");
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 2000 });
});
