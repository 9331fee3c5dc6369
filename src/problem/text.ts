// The text of a problem file: JSON with comments and trailing commas.

import { getNodeValue, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { InputError, showBytes } from "../errors.ts";
import { MOST_PROBLEM_BYTES } from "../limits.ts";
import type { Problem } from "./problem.ts";
import { checkProblem } from "./schema.ts";

const CAUSES: Readonly<Record<string, string>> = {
  InvalidSymbol: "this is not JSON. Keys and expressions need straight double quotes, and 0.5 its leading zero",
  PropertyNameExpected: "a key in double quotes is expected",
  ValueExpected: "a value is expected",
  ColonExpected: "a colon is expected",
  CommaExpected: "a comma is expected. An expression needs double quotes",
  CloseBraceExpected: "a closing } is missing",
  CloseBracketExpected: "a closing ] is missing",
  EndOfFileExpected: "there is more text after the problem",
  UnexpectedEndOfString: "a closing quote is missing",
  UnexpectedEndOfComment: "a comment is not closed",
  InvalidEscapeCharacter: "a backslash starts no known escape. Write paths with /",
};

export function parseProblem(text: string): Problem {
  if (text.length > MOST_PROBLEM_BYTES)
    throw new InputError(
      `the problem is longer than the limit of ${showBytes(MOST_PROBLEM_BYTES)}. Put the mesh in a file of its own.`,
    );
  const source = text.replace(/^\uFEFF/, "");
  const fail = (offset: number, cause: string): never => {
    const lines = source.slice(0, offset).split(/\r\n|\r|\n/);
    throw new InputError(`line ${lines.length}, column ${lines[lines.length - 1].length + 1}: ${cause}.`);
  };
  const refuseRepeats = ({ type, children = [] }: Node): void => {
    const keys = type === "object" ? children.map((property) => (property.children as Node[])[0]) : [];
    const seen = new Set<string>();
    for (const { value, offset } of keys) {
      if (seen.has(value)) fail(offset, `the key ${JSON.stringify(value)} is given twice. Remove one`);
      seen.add(value);
    }
    children.forEach(refuseRepeats);
  };
  if (source.trim() === "")
    throw new InputError('the file is empty. A problem looks like {"source": 1, "boundary": {"*": {"dirichlet": 0}}}.');
  try {
    const errors: ParseError[] = [];
    const tree = parseTree(source, errors, { allowTrailingComma: true });
    // As in "tolerance": 0,001, where a key is expected after the comma.
    const comma =
      errors.length > 0 && /\d,$/.test(source.slice(0, errors[0].offset)) && /\d/.test(source[errors[0].offset] ?? "");
    if (comma) fail(errors[0].offset - 1, "this looks like a decimal comma. Write a decimal point");
    if (errors.length > 0)
      fail(errors[0].offset, CAUSES[printParseErrorCode(errors[0].error)] ?? "this is not valid JSON");
    refuseRepeats(tree as Node);
    return checkProblem(getNodeValue(tree as Node));
  } catch (error) {
    throw error instanceof RangeError
      ? new InputError("the brackets are nested too deeply for a problem file.")
      : error;
  }
}
