// Bundles the command, the library and the benchmarks into dist/. With --package, dist/ gets only what is published:
// the command, the library and its declarations.
import { rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

// npm installs no build tools for a global install from a git URL or a folder.
const { build } = await import("esbuild").catch((error) => {
  if (error.code !== "ERR_MODULE_NOT_FOUND") throw error;
  console.error("Tandem's build tools are missing. In a clone, run npm ci first.");
  console.error("To install globally from git: npm pack URL, then npm install -g ./tandem-iss-*.tgz");
  process.exit(1);
});

const PRODUCT = { index: "glue/index.ts", cli: "tools/cli/main.ts", thread: "glue/threads/main.ts" };
const BENCHMARKS = {
  bench: "tools/bench/main.ts",
  "bench-platforms": "tools/bench/platforms/main.ts",
  "bench-parallel": "tools/bench/parallel/main.ts",
  paper: "tools/paper/main.ts",
  dissertation: "tools/dissertation/main.ts",
};

const bundle = (entryPoints) =>
  build({
    absWorkingDir: fileURLToPath(new URL("..", import.meta.url)),
    entryPoints,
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

const forPackage = process.argv.includes("--package");
// Chunks are named by their contents, so those of earlier builds pile up.
if (forPackage) rmSync(new URL("../dist", import.meta.url), { recursive: true, force: true });
// On its own, so that the tests run the very chunks that are published.
await bundle(PRODUCT);
if (forPackage) await import("./declarations.js");
else await bundle(BENCHMARKS);
