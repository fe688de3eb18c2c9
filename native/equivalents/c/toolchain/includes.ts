/** Finds the files that a source may include, for a compiler that cannot see the host's disk. */
import { readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";

/** It also takes names from macros, for `#include NAME`. */
const FILE_NAME = /[<"]([^<>"\n]+)[>"]/g;
const DIRECTIVE = /^[ \t]*#[ \t]*(?:include|embed|define|if|elif).*/gm;
const MAX_FILE_BYTES = 2 ** 26;

/** By absolute path. It follows every branch of `#if` and looks in every folder, so it finds more than is needed. */
export function includedFiles(roots: string[], folders: string[], flags: string[]): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  const namesIn = (text: string): string[] => [...text.matchAll(FILE_NAME)].map(([, name]) => name);
  const fromFlags = namesIn(flags.join("\n"));
  const paths = new Set(roots);
  for (const path of paths) {
    const contents = readIfFile(path);
    if (!contents) continue;
    files.set(path, contents);
    for (const name of [...fromFlags, ...namesIn(contents.toString().match(DIRECTIVE)?.join("\n") ?? "")]) {
      for (const folder of [dirname(path), ...roots.map((root) => dirname(root)), ...folders])
        paths.add(resolve(folder, name));
    }
  }
  return files;
}

function readIfFile(path: string): Buffer | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() && stats.size <= MAX_FILE_BYTES ? readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}
