/** Tests run the bundle, which must not be older than its sources. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export default () => {
  execFileSync(process.execPath, ["scripts/build.js"], { stdio: "inherit" });
  // Each equivalent is compiled once for all tests, and nothing from an earlier run may hide a fault.
  const cache = (process.env.TANDEM_CACHE = mkdtempSync(join(tmpdir(), "tandem-cache-")));
  return () => rmSync(cache, { recursive: true });
};
