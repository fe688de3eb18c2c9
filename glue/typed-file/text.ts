import { readFileSync, statSync } from "node:fs";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { describeFileError } from "../file-errors.js";

export function readTextFile(path: string, maxMiB: number): string {
  const refusal = (cause: string): InputError => new InputError(printable(`${path}: ${cause}`));
  let bytes: Uint8Array | undefined;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= maxMiB * 2 ** 20) bytes = readFileSync(path);
  } catch (error) {
    throw refusal(describeFileError(error));
  }
  if (!bytes) throw refusal(`it is not a regular file of at most ${maxMiB} MiB`);
  const text = decodeText(bytes);
  if (text === undefined) throw refusal("it is not text in UTF-8 or UTF-16");
  return text;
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
