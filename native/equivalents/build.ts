import { readFileSync, statSync } from "node:fs";
import { extname } from "node:path";
import { cachedBuild } from "./cache.js";
import { instantiate } from "./instantiate.js";
import { refusal } from "./refusal.js";
import type { BuildRequest, BuiltModule, Equivalents, Placement } from "./types.js";

export type { Bindings, Equivalents, Placement, Signature, TargetImport, ValueType, WasmFunction } from "./types.js";

interface SourceKind {
  engine: Equivalents["engine"];
  /** The builders take a second to load, so only a cache miss loads one. */
  load(): Promise<{ build(request: BuildRequest): BuiltModule }>;
}

const SOURCE_KINDS: Record<string, SourceKind | undefined> = {
  ".ts": { engine: "assemblyscript", load: () => import("./assemblyscript/compile.js") },
  ".wasm": { engine: "wasm", load: () => import("./prebuilt.js") },
};

const MAX_FILE_MIB = 64;

export function readInput(file: string): Uint8Array<ArrayBuffer> {
  let problem: string;
  try {
    const stats = statSync(file);
    if (!stats.isFile()) problem = "not a regular file";
    else if (stats.size > MAX_FILE_MIB * 2 ** 20) problem = `larger than ${MAX_FILE_MIB} MiB`;
    else return readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    problem = code === "ENOENT" || code === "ENOTDIR" ? "no such file" : `cannot be read (${code})`;
  }
  throw refusal(file, problem);
}

/** Builds a file of equivalents, or takes it from the cache. Each module that runs needs a place of its own. */
export async function buildEquivalents(file: string, placement: Placement): Promise<Equivalents> {
  const contents = readInput(file);
  const kind = SOURCE_KINDS[extname(file)];
  if (!kind) throw refusal(file, `a file of equivalents ends in .c, ${Object.keys(SOURCE_KINDS).join(" or ")}`);
  const { wasm, functions, imports } = await cachedBuild({ file, contents, placement }, async (request) =>
    (await kind.load()).build(request),
  );
  const equivalents: Equivalents = {
    file,
    engine: kind.engine,
    wasm,
    functions: new Map(functions),
    imports,
    instantiate: (memory, bindings, onTrace = (line) => process.stderr.write(`${line}\n`), instrumented = wasm) =>
      instantiate(equivalents, new WebAssembly.Module(instrumented), memory, bindings, onTrace),
  };
  return equivalents;
}
