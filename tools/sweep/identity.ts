/** What tells one sweep from another, on any host. */
import { createHash } from "node:crypto";
import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError } from "../../glue/inspect.js";
import manifest from "../../package.json" with { type: "json" };
import { listInputFiles } from "../schedule/input-files.js";

const SOURCE = /\.(?:[cm]?[jt]s|[ch]|inc|def)$/;
const MENTION = /(?:\b(?:from|import|require)\s*\(?|#\s*include)\s*["'<]([^"'<>\n]+)["'>]/g;
const INCLUDE_FLAG = /^-(?:I|isystem|idirafter|iquote|include|imacros)/;

export function digest(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 16);
}

/** Files count by their contents, and so do those that they import, include or name. */
export function identify(options: unknown, files: readonly string[], cflags: readonly string[] = []): string {
  const included = cflags.map((flag) => resolve(flag.replace(INCLUDE_FLAG, "")));
  const found = new Set([...files.map((file) => resolve(file)), ...included]);
  const hashes: string[] = [];
  for (const path of found) {
    try {
      if (!statSync(path).isFile()) continue;
      hashes.push(hashFile(path));
      for (const other of listMentions(path, included)) found.add(other);
    } catch (error) {
      // Most names are only guesses, and the runs complain of a file that they need.
      if (!(error instanceof InputError) && !(error as NodeJS.ErrnoException).code) throw error;
    }
  }
  return digest([manifest.version, options, hashes]);
}

function listMentions(path: string, includeFolders: string[]): string[] {
  if (/\.(?:ya?ml|json)$/i.test(path)) return listInputFiles(path, []);
  if (!SOURCE.test(path)) return [];
  return [...readFileSync(path, "utf8").matchAll(MENTION)]
    .flatMap(([, name]) => [name, name.replace(/(?:\.js)?$/, ".ts"), `${name}.js`, `${name}/index.ts`])
    .flatMap((name) => [dirname(path), ...includeFolders].map((folder) => resolve(folder, name)));
}

function hashFile(path: string): string {
  const [hash, chunk, fd] = [createHash("sha256"), Buffer.allocUnsafe(2 ** 16), openSync(path, "r")];
  try {
    for (let size; (size = readSync(fd, chunk)) > 0;) hash.update(chunk.subarray(0, size));
  } finally {
    closeSync(fd);
  }
  return hash.digest("hex");
}
