/** Tests run the bundle, which must not be older than its sources. */
import { execFileSync } from "node:child_process";

export default () => void execFileSync(process.execPath, ["scripts/build.js"], { stdio: "inherit" });
