// Bundles the command, the benchmark and the library into dist/. With --types, also writes the declarations.
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const withTypes = process.argv.includes("--types");

if (withTypes) rmSync(new URL("../dist", import.meta.url), { recursive: true, force: true });

await build({
  absWorkingDir: root,
  entryPoints: {
    index: "glue/index.ts",
    cli: "tools/cli/main.ts",
    thread: "glue/threads/main.ts",
    bench: "tools/bench/main.ts",
    "bench-platforms": "tools/bench/platforms/main.ts",
    "bench-parallel": "tools/bench/parallel/main.ts",
    paper: "tools/paper/main.ts",
    dissertation: "tools/dissertation/main.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  // Bundling turns constants into variables, unless this puts their values in the code. The interpreter needs that.
  minifySyntax: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  logLevel: "warning",
});

if (withTypes) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--emitDeclarationOnly", "--noCheck"], { cwd: root, stdio: "inherit" });
}
