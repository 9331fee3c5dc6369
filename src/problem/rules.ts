// The pieces that the schema is made of. Each says what is wrong in the user's terms.

import * as z from "zod/mini";
import { showList } from "../errors.ts";

export type Schema = z.ZodMiniType;

export const quoted = (items: readonly string[]): string[] => items.map((item) => JSON.stringify(item));
export const isMap = (input: unknown): input is Record<string, unknown> =>
  typeof input === "object" && input !== null && !Array.isArray(input);
export const isScalar = (input: unknown): boolean => typeof input === "string" || Number.isFinite(input);
export const isPair = (input: unknown, test: (item: unknown) => boolean): input is unknown[] =>
  Array.isArray(input) && input.length === 2 && input.every(test);

/** Two or three items, one for each axis. */
export const isVector = (input: unknown, test: (item: unknown) => boolean): input is unknown[] =>
  Array.isArray(input) && (input.length === 2 || input.length === 3) && input.every(test);

function show(input: unknown): string {
  if (input === undefined) return "missing";
  if (typeof input === "function") return "a function";
  if (typeof input === "number" || typeof input === "bigint") return String(input);
  const text = ArrayBuffer.isView(input) ? "binary data" : (JSON.stringify(input) ?? String(input));
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

function expecting(what: string): (issue: { input?: unknown }) => string {
  return ({ input }) => `is ${show(input)}. It must be ${what}.`;
}

export function rule(what: string, test: (input: unknown) => boolean): Schema {
  return z.custom(test, { error: expecting(what) });
}

export function object(shape: Record<string, Schema>, required: readonly string[] = []): Schema {
  const keys = showList(quoted(Object.keys(shape).filter((key) => key !== "$schema")), Infinity);
  const fields = Object.entries(shape).map(([key, schema]) => [
    key,
    required.includes(key) ? schema : z.optional(schema),
  ]);
  return z.strictObject(Object.fromEntries(fields), {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `has the unknown key ${showList(quoted(issue.keys))}. The valid keys are ${keys}.`
        : expecting(`an object with keys among ${keys}`)(issue),
  });
}

/** Picks the schema by the input, which gives better messages than a union does. */
export function depending(choose: (input: unknown) => Schema): Schema {
  return z.unknown().check(
    z.superRefine((input, context) => {
      for (const { message, path } of choose(input).safeParse(input).error?.issues ?? [])
        context.addIssue({ code: "custom", message, path });
    }),
  );
}

export const mapOf = (item: Schema, what: string): Schema => z.record(z.string(), item, { error: expecting(what) });
export const byRegion = (item: Schema): Schema =>
  depending((input) => (isMap(input) ? mapOf(item, "a map from regions") : item));
export const oneOf = (...options: string[]): Schema =>
  rule(quoted(options).join(" or "), (input) => options.includes(input as string));
export const wholeNumber = (least: number, most: number = Infinity): Schema =>
  rule(
    most < Infinity ? `a whole number from ${least} to ${most}` : `a whole number of at least ${least}`,
    (input) => Number.isInteger(input) && (input as number) >= least && (input as number) <= most,
  );

export const listOf = (item: Schema, what: string): Schema => z.array(item, { error: expecting(what) });
