/** The clang of the npm package, which is itself WebAssembly and has a file system of its own. */
import type { Command as Tool, Tree } from "@yowasp/clang";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { cachedBytes } from "../../cache.js";
import { includedFiles } from "./includes.js";
import { ToolFailure, type Command, type Toolchain } from "./toolchain.js";

export const PACKAGE = "@yowasp/clang";

interface Package {
  version: string;
  runLLVM: Tool;
  commands: Record<Command[0], Tool>;
}

/** Where the host's files appear. */
const MOUNT = "/host";
const PATH_FLAG = /^(-I|-isystem|-idirafter|-iquote|-include|-imacros|-fmacro-prefix-map=)(.*)/s;

export async function packagedToolchain(): Promise<Toolchain | undefined> {
  const found = await loadPackage();
  if (!found) return undefined;
  const identity = `${PACKAGE} ${found.version}`;
  return {
    identity,
    majorVersion: parseInt(found.version),
    async translate(path, hostArgs) {
      const { args, roots, folders } = mountFlags(hostArgs);
      const files = includedFiles([path, ...roots], folders, hostArgs);
      const command: Command = ["clang", ...args, mounted(path)];
      // Loading the compiler takes seconds.
      const key = [identity, command, [...files].map(([name, contents]) => [name, contents.toString("base64")])];
      return Buffer.from(
        await cachedBytes(key, async () => (await run(found, command, treeOf(files))).printed),
      ).toString();
    },
    async make(inputs, commands, output) {
      let files: Tree = inputs;
      for (const command of commands) ({ files } = await run(found, command, files));
      return files[output] as Uint8Array;
    },
  };
}

/** It may be installed beside Tandem, or in the user's project. */
async function loadPackage(): Promise<Package | undefined> {
  for (const base of [import.meta.url, join(process.cwd(), "package.json")]) {
    try {
      return (await import(pathToFileURL(createRequire(base).resolve(PACKAGE)).href)) as Package;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    }
  }
  return undefined;
}

async function run(
  { runLLVM, commands }: Package,
  [tool, ...args]: Command,
  inputs: Tree,
): Promise<{ files: Tree; printed: Buffer }> {
  const [printed, errors]: Buffer[][] = [[], []];
  const into = (chunks: Buffer[]) => (bytes: Uint8Array | null) => void (bytes && chunks.push(Buffer.from(bytes)));
  const options = { stdout: into(printed), stderr: into(errors), decodeASCII: false };
  const failure = (cause: string): ToolFailure =>
    new ToolFailure(Buffer.concat(errors).toString().replaceAll(`${MOUNT}/`, "/") || cause);
  let files: Tree | undefined;
  try {
    // This loads it, which would otherwise print its progress.
    await runLLVM(undefined, {}, { fetchProgress() {} });
    files = await commands[tool](args, inputs, options);
  } catch (error) {
    throw failure(`${tool} has failed: ${String(error)}`);
  }
  // It succeeds without compiling if its driver has printed anything.
  if (errors.length > 0) throw failure("");
  return { files: files!, printed: Buffer.concat(printed) };
}

function mounted(path: string): string {
  return `${MOUNT}/${path.replaceAll("\\", "/").replace(/^\//, "")}`;
}

/** `roots` are the files that flags include. */
function mountFlags(hostArgs: string[]): { args: string[]; roots: string[]; folders: string[] } {
  const [args, roots, folders]: string[][] = [[], [], []];
  for (let index = 0; index < hostArgs.length; index++) {
    const [, flag, joined] = PATH_FLAG.exec(hostArgs[index]) ?? [];
    if (!flag) args.push(hostArgs[index]);
    else if (flag.endsWith("=")) args.push(flag + mounted(joined));
    else {
      const path = resolve(joined || (hostArgs[++index] ?? ""));
      (flag === "-include" || flag === "-imacros" ? roots : folders).push(path);
      args.push(flag, mounted(path));
    }
  }
  return { args, roots, folders };
}

function treeOf(files: Map<string, Buffer>): Tree {
  const root: Tree = {};
  for (const [path, contents] of files) {
    const names = mounted(path).split("/").slice(1);
    const last = names.pop()!;
    names.reduce((folder, name) => (folder[name] ??= Object.create(null)) as Tree, root)[last] = contents;
  }
  return root;
}
