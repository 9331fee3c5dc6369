import { parseArgs } from "node:util";
import { InputError, showList } from "../errors.ts";
import type { Problem } from "../problem/problem.ts";
import { checkProblem } from "../problem/schema.ts";

export type Flags = Readonly<Record<string, "string" | "boolean" | "list">>;
export type FlagValues<Known extends Flags> = {
  [Name in keyof Known]?: Known[Name] extends "string" ? string : Known[Name] extends "list" ? string[] : true;
};

/** Splits a command's arguments into its flags and its files. A flag given twice takes the last value, unless it is a list. */
export function readArguments<const Known extends Flags>(
  command: string,
  args: string[],
  flags: Known,
): { values: FlagValues<Known>; files: string[] } {
  const options = Object.fromEntries(
    Object.entries(flags).map(([name, type]) => [
      name,
      { type: type === "list" ? "string" : type, multiple: type === "list" },
    ]),
  );
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    if (!Object.hasOwn(flags, token.name)) {
      throw new InputError(
        `${command} has no option ${token.rawName}. It has ${showList(Object.keys(flags).map((name) => `--${name}`))}.`,
      );
    }
    const given = token.value !== undefined && token.value !== "" && !token.value.startsWith("--");
    if (flags[token.name] !== "boolean" && !given) throw new InputError(`${token.rawName} needs a value.`);
    if (flags[token.name] === "boolean" && given) throw new InputError(`${token.rawName} takes no value.`);
  }
  return { values: values as FlagValues<Known>, files: positionals };
}

/** A flag that overrides a key of the problem, and is held to the same rule. */
export function override(
  { equation }: Problem,
  key: keyof Problem,
  text: string | undefined,
  flag: string = key,
): Problem {
  if (text === undefined) return {};
  try {
    const given = { [key]: Number.isNaN(Number(text)) ? text : Number(text) };
    checkProblem({ equation, ...given });
    return given;
  } catch (error) {
    throw new InputError(`--${flag}${(error as Error).message.slice(key.length)}`);
  }
}

export function onlyFile(command: string, files: readonly string[], kind: string): string {
  if (files.length === 1) return files[0];
  throw new InputError(
    `${command} takes one ${kind} file, and was given ${files.length}. Try: equiflux ${command} ${kind === "mesh" ? "MESH" : "PROBLEM.json"}`,
  );
}

/** The names that were given, or without any all that are known. */
export function chosenNames(given: readonly string[], known: readonly string[], kind: string): readonly string[] {
  const stranger = given.find((name) => !known.includes(name));
  if (stranger !== undefined)
    throw new InputError(`there is no ${kind} ${JSON.stringify(stranger)}. They are ${showList(known)}.`);
  return given.length > 0 ? given : known;
}
