import { z } from "zod";
import { printable } from "../iss/elf/printable.js";
import { InputError } from "../iss/errors.js";
import type { ImageIdentity } from "./api.js";
import { readTextFile } from "./typed-file/text.js";

const MAX_FILE_MIB = 256;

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

/** V8 gives a position for some errors, and quotes the surrounding text for the others. */
function placeOf({ message }: SyntaxError, text: string): string {
  const position = /at position (\d+)/.exec(message)?.[1];
  if (position !== undefined) return ` (line ${text.slice(0, Number(position)).split("\n").length})`;
  return ` (${message.replace(/ is not valid JSON$/, "").replace(/\s+/g, " ")})`;
}
