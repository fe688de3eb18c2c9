import { z } from "zod";
import { printable } from "../iss/elf/printable.js";
import { InputError } from "../iss/errors.js";
import type { ImageIdentity } from "./api.js";
import { readTextFile } from "./typed-file/text.js";

const MAX_FILE_MIB = 256;
/** Three bytes, `{},`, take some 60 in memory. */
const MAX_VALUES = 10_000_000;
/** Keys that are not known are kept, and writing them out again is recursive. */
const MAX_DEPTH = 64;

/** As `z.array`, but it stops at the first wrong item, as the reasons for millions of them would fill the memory. */
export function listOf<Item>(item: z.ZodType<Item>, list = z.array(z.unknown())): z.ZodType<Item[]> {
  return list.transform((inputs, context) => {
    const items: Item[] = [];
    for (const [index, input] of inputs.entries()) {
      const { data, error } = item.safeParse(input);
      if (error) {
        const [{ path, message }] = error.issues;
        context.issues.push({ code: "custom", input, path: [index, ...path], message });
        return z.NEVER;
      }
      items.push(data);
    }
    return items;
  });
}

export const stringsSchema = listOf(z.string());
export const settingsSchema = z
  .record(z.string(), z.unknown())
  .refine((record) => Object.values(record).every((value) => typeof value === "string"), "a value is not a string")
  .transform((record) => record as Record<string, string>);
export const imageSchema = z.object({ name: z.string(), sha256: z.string() });

/** Cycles that were measured on any other build would be wrong without a sign of it. */
export function requireSameBuild(
  path: string,
  saved: { kind: string; image: ImageIdentity },
  image: ImageIdentity,
): void {
  if (saved.image.sha256 === image.sha256) return;
  throw new InputError(printable(`${path} is the ${saved.kind} of another build than ${image.name}; make it again`));
}

/** Reads a file that Tandem has saved. `expected` completes "it is not ...". */
export function readJsonFile<Contents>(path: string, schema: z.ZodType<Contents>, expected: string): Contents {
  const refusal = (cause: string): InputError => new InputError(printable(`${path}: ${cause}`));
  const text = readTextFile(path, MAX_FILE_MIB);
  if (text.trim() === "") throw refusal(`it is empty; expected ${expected}`);
  const excess = findExcess(text);
  if (excess) throw refusal(`${excess}; expected ${expected}`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw refusal(`it is not JSON${placeOf(error as SyntaxError, text)}; expected ${expected}`);
  }
  const { data, error } = schema.safeParse(json);
  if (!error) return data;
  const kind = z.object({ kind: z.string() }).safeParse(json).data?.kind;
  if (kind !== undefined && error.issues.some((issue) => issue.path.join() === "kind")) {
    throw refusal(`it is not ${expected} (its kind is "${kind}")`);
  }
  const [{ path: keys, message }] = error.issues;
  throw refusal(`it is not ${expected} (${keys.join(".") || "top level"}: ${message})`);
}

/** Measures the text before it is parsed. Every value but the first in its list or object follows a comma. */
function findExcess(text: string): string | undefined {
  let [values, depth, inString] = [0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === "\\" ? 1 : 0;
    else if (character === "]" || character === "}") depth--;
    else if (character === "[" || character === "{" || character === ",") {
      if (character !== "," && ++depth > MAX_DEPTH) return `it is nested deeper than ${MAX_DEPTH} levels`;
      if (++values > MAX_VALUES) return `it has more than ${MAX_VALUES / 1e6} million values`;
    }
  }
  return undefined;
}

/** V8 gives a position for some errors, and quotes the surrounding text for the others. */
function placeOf({ message }: SyntaxError, text: string): string {
  const position = /at position (\d+)/.exec(message)?.[1];
  if (position !== undefined) return ` (line ${text.slice(0, Number(position)).split("\n").length})`;
  return ` (${message.replace(/ is not valid JSON$/, "").replace(/\s+/g, " ")})`;
}
