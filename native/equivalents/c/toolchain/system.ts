/** The clang and wasm-ld on the PATH. */
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { ToolFailure, type Toolchain } from "./toolchain.js";

export const OLDEST_VERSION = 14;

function run(command: string, args: string[], options: { cwd?: string } = {}): string {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    ...options,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new ToolFailure(stderr || (error?.message ?? `${command} was stopped`));
  return stdout;
}

function versionOf(command: string): string | undefined {
  return spawnSync(command, ["--version"], { encoding: "utf8" }).stdout?.split("\n")[0] || undefined;
}

/** Such as `-15`, the newest first. */
function versionSuffixes(): string[] {
  const names = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => {
    try {
      return readdirSync(folder);
    } catch {
      return [];
    }
  });
  const versions = new Set(names.flatMap((name) => /^clang-(\d+)$/.exec(name)?.[1] ?? []));
  return [...versions].sort((a, b) => Number(b) - Number(a)).map((version) => `-${version}`);
}

function withSuffix(suffix: string): Toolchain | undefined {
  const compiler = versionOf(`clang${suffix}`);
  const majorVersion = Number(/clang version (\d+)/.exec(compiler ?? "")?.[1]);
  if (!(majorVersion >= OLDEST_VERSION)) return undefined;
  for (const linker of new Set([`wasm-ld${suffix}`, `wasm-ld-${majorVersion}`, "wasm-ld"])) {
    const linkerVersion = versionOf(linker);
    if (!linkerVersion) continue;
    const tools = { clang: `clang${suffix}`, "wasm-ld": linker };
    return {
      identity: `${compiler}; ${linkerVersion}`,
      majorVersion,
      translate: async (path, args) => run(tools.clang, [...args, path]),
      async make(inputs, commands, output) {
        const cwd = mkdtempSync(join(tmpdir(), "tandem-c-"));
        try {
          for (const [name, contents] of Object.entries(inputs)) writeFileSync(join(cwd, name), contents);
          for (const [tool, ...args] of commands) run(tools[tool], args, { cwd });
          return readFileSync(join(cwd, output));
        } finally {
          rmSync(cwd, { recursive: true, force: true });
        }
      },
    };
  }
  return undefined;
}

export function systemToolchain(): Toolchain | undefined {
  let found = withSuffix("");
  if (!found) for (const suffix of versionSuffixes()) found ??= withSuffix(suffix);
  return found;
}
