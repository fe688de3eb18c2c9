// Makes a clone ready to run: installs the packages when they are missing or out of date, then builds.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";

const root = new URL("..", import.meta.url);
const changedMs = (file) => statSync(new URL(file, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedMs("node_modules/.package-lock.json") < changedMs("package-lock.json")) {
  execSync("npm ci --include=dev --no-audit --no-fund", { cwd: root, stdio: ["ignore", 2, 2] });
}
await import("./build.js");
