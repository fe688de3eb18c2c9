import * as compiler from "assemblyscript";
import { libraryFiles } from "assemblyscript/asc";
import { basename, dirname, resolve, sep } from "node:path";
import { LIBRARY_PREFIX } from "../environment.js";
import type { BuildRequest } from "../types.js";
import { SETTINGS } from "./settings.js";

const RUNTIME = "rt/index-incremental";

function libraryText(name: string): string | undefined {
  if (!Object.hasOwn(libraryFiles, name)) return undefined;
  let text = libraryFiles[name];
  for (const [original, replacement] of SETTINGS.libraryEdits[name] ?? []) {
    if (!text.includes(original)) throw new Error(`AssemblyScript's ${name}.ts no longer contains ${original}`);
    text = text.replaceAll(original, replacement);
  }
  return text;
}

function decode(contents: Uint8Array | undefined): string | undefined {
  if (!contents) return undefined;
  const utf16 = contents[0] === 0xff && contents[1] === 0xfe;
  return new TextDecoder(utf16 ? "utf-16le" : "utf-8").decode(contents);
}

/** `name` is a path without its extension, from the entry file's folder or from the library. */
function findText({ file, readSource }: BuildRequest, name: string): string | undefined {
  if (!name.startsWith(LIBRARY_PREFIX)) return decode(readSource(`${name}.ts`));
  const inLibrary = name.slice(LIBRARY_PREFIX.length);
  let text = libraryText(inLibrary);
  const depth = resolve(dirname(file)).split(sep).length;
  for (let up = 0; text === undefined && up < depth; up++) {
    text = decode(readSource(`${"../".repeat(up)}node_modules/${inLibrary}.ts`));
  }
  return text;
}

/** Parses the library, the entry file and all that they import. */
export function parseSources(program: compiler.Program, request: BuildRequest): void {
  for (const name of Object.keys(libraryFiles).filter((each) => !each.includes("/"))) {
    compiler.parse(program, libraryText(name)!, `${LIBRARY_PREFIX}${name}.ts`, false);
  }
  compiler.parse(program, libraryText(RUNTIME)!, `${LIBRARY_PREFIX}${RUNTIME}.ts`, true);
  compiler.parse(program, decode(request.contents)!, basename(request.file), true);
  for (let name; (name = compiler.nextFile(program)) !== null;) {
    const text = findText(request, name);
    const indexText = text === undefined ? findText(request, `${name}/index`) : undefined;
    // Without any text, the parser reports the import that failed.
    compiler.parse(
      program,
      text ?? indexText ?? null,
      indexText === undefined ? `${name}.ts` : `${name}/index.ts`,
      false,
    );
  }
}
