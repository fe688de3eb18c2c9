import { createHash } from "node:crypto";
import { cpus, hostname } from "node:os";
import type { Conditions } from "./report.js";

/** For a sweep that starts now. Reports get passed around, so the machine's name appears only as a hash. */
export function presentConditions(repeats: number): Conditions {
  const machine = createHash("sha256").update(hostname()).digest("hex").slice(0, 6);
  const host = `${cpus()[0]?.model.trim() ?? process.arch}, Node ${process.versions.node}, machine ${machine}`;
  return { host, repeats, startedAt: new Date().toISOString() };
}
