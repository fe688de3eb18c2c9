import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { SETTINGS } from "./assemblyscript/settings.js";
import type { BuildRequest, BuiltModule } from "./types.js";

/** Raise it with any change to what a builder emits or refuses. */
const BUILDERS_VERSION = 1;

type Input = Omit<BuildRequest, "readSource">;

interface Entry extends Omit<BuiltModule, "wasm"> {
  wasmBase64: string;
  /** The other files that the build looked for, each with its digest. */
  sources: [string, string][];
}

function digest(contents: string | Uint8Array | undefined): string {
  return contents === undefined ? "absent" : createHash("sha256").update(contents).digest("hex");
}

function cacheFolder(): string {
  const { TANDEM_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (TANDEM_CACHE) return TANDEM_CACHE;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, "tandem");
  if (process.platform === "win32" && LOCALAPPDATA) return join(LOCALAPPDATA, "tandem", "Cache");
  return join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache", "tandem");
}

function keyOf({ file, contents, placement: { baseAddress, limitAddress } }: Input): string {
  const compiler = createRequire(import.meta.url)("assemblyscript/package.json") as { version: string };
  // The module holds the file's name, for the messages of `abort`, but not its folder.
  const source = [basename(file), digest(contents)];
  return digest(JSON.stringify([BUILDERS_VERSION, compiler.version, SETTINGS, baseAddress, limitAddress, source]));
}

function readIfThere(path: string): Buffer | undefined {
  try {
    return statSync(path).isFile() ? readFileSync(path) : undefined;
  } catch {
    return undefined;
  }
}

/** An entry is a digest of its key and its JSON, then a line of that JSON. */
function readEntry<Contents>(key: string): Contents | undefined {
  const [checksum, json] = readIfThere(join(cacheFolder(), key))?.toString().split("\n") ?? [];
  return checksum === digest(key + json) ? (JSON.parse(json) as Contents) : undefined;
}

async function writeEntry(key: string, entry: Entry | string): Promise<void> {
  const { default: writeFileAtomic } = await import("write-file-atomic");
  const json = JSON.stringify(entry);
  try {
    mkdirSync(cacheFolder(), { recursive: true, mode: 0o700 });
    writeFileAtomic.sync(join(cacheFolder(), key), `${digest(key + json)}\n${json}`, { fsync: false });
  } catch {
    // Without a cache, the next run only has to build again.
  }
}

/** For a build that depends on nothing but `inputs`. */
export async function cachedBytes(inputs: unknown, build: () => Promise<Uint8Array>): Promise<Uint8Array<ArrayBuffer>> {
  const key = digest(JSON.stringify(inputs));
  let base64 = readEntry<string>(key);
  if (base64 === undefined) await writeEntry(key, (base64 = Buffer.from(await build()).toString("base64")));
  return Buffer.from(base64, "base64");
}

export async function cachedBuild(
  input: Input,
  build: (request: BuildRequest) => Promise<BuiltModule>,
): Promise<BuiltModule> {
  const read = (path: string): Buffer | undefined => readIfThere(resolve(dirname(input.file), path));
  const key = keyOf(input);
  const entry = readEntry<Entry>(key);
  if (entry?.sources.every(([path, expected]) => digest(read(path)) === expected)) {
    return { functions: entry.functions, imports: entry.imports, wasm: Buffer.from(entry.wasmBase64, "base64") };
  }

  const sources: Entry["sources"] = [];
  const built = await build({
    ...input,
    readSource(path) {
      const contents = read(path);
      sources.push([path, digest(contents)]);
      return contents;
    },
  });
  const { wasm, ...description } = built;
  await writeEntry(key, { ...description, sources, wasmBase64: Buffer.from(wasm).toString("base64") });
  return built;
}
