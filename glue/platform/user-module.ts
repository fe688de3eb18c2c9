/** Runs a user's TypeScript or JavaScript file. */
import { statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure, Plugin } from "esbuild";
import { InputError } from "../../iss/errors.js";
import { describeFileError } from "../file-errors.js";

/** Makes each load a module of its own, so that no state passes from one simulation to the next. */
let loads = 0;

/** The bundle has no folder to find packages from, so it imports them by their full address. */
const externalPackages: Plugin = {
  name: "external-packages",
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || kind !== "import-statement" || isAbsolute(path)) return undefined;
      const found = await bundler.resolve(path, { kind, resolveDir, pluginData: true });
      if (found.errors.length > 0 || found.external || /\.[mc]?ts$/.test(found.path)) return undefined;
      return { path: pathToFileURL(found.path).href, external: true };
    });
  },
};

/** `bundles` keeps each file's text for further copies. */
export async function importModule(
  path: string,
  bundles = new Map<string, string>(),
): Promise<Record<string, unknown>> {
  if (!bundles.has(path)) bundles.set(path, await bundle(path));
  const code = `${bundles.get(path)}\n// ${loads++}\n//# sourceURL=${pathToFileURL(path).href}`;
  const address = `data:text/javascript;base64,${Buffer.from(code).toString("base64")}`;
  try {
    return (await import(/* @vite-ignore */ address)) as Record<string, unknown>;
  } catch (error) {
    throw new InputError(`${path} failed to load: ${String(error).replaceAll(address, path).split("\n")[0]}`);
  }
}

async function bundle(path: string): Promise<string> {
  let isFile: boolean;
  try {
    isFile = statSync(path).isFile();
  } catch (error) {
    throw new InputError(`${path}: ${describeFileError(error)}`);
  }
  if (!isFile) throw new InputError(`${path}: it is not a regular file`);
  const { build } = await import("esbuild");
  try {
    const { outputFiles } = await build({
      entryPoints: [resolve(path)],
      absWorkingDir: process.cwd(),
      bundle: true,
      write: false,
      format: "esm",
      platform: "node",
      target: "node20",
      logLevel: "silent",
      define: { "import.meta.url": JSON.stringify(pathToFileURL(path).href) },
      plugins: [externalPackages],
    });
    return outputFiles[0].text;
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    if (!first) throw error;
    throw new InputError(`${first.location ? `${first.location.file}:${first.location.line}` : path}: ${first.text}`);
  }
}
