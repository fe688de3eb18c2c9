import { readFileSync, statSync } from "node:fs";
import { z } from "zod";
import { printable } from "../iss/elf/printable.js";
import { InputError } from "../iss/errors.js";
import type { ImageIdentity } from "./api.js";
import { describeFileError } from "./file-errors.js";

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
  let bytes: Uint8Array | undefined;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= MAX_FILE_MIB * 2 ** 20) bytes = readFileSync(path);
  } catch (error) {
    throw refusal(describeFileError(error));
  }
  if (!bytes) throw refusal(`it is not a regular file of at most ${MAX_FILE_MIB} MiB`);

  const text = decodeText(bytes);
  if (text === undefined) throw refusal("it is not text in UTF-8 or UTF-16");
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

/** Windows tools add a byte-order mark, or save as UTF-16. A code page cannot be told, and would garble names. */
function decodeText(bytes: Uint8Array): string | undefined {
  const littleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  const bigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  try {
    return new TextDecoder(littleEndian ? "utf-16le" : bigEndian ? "utf-16be" : "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
