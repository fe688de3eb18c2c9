import { createRequire } from "node:module";
import type { Fit, ImageIdentity } from "../../api.js";
import type { TrackedFunction } from "../tracked.js";
import type { Equivalent } from "../equivalent.js";
import { FittedEstimator } from "./fitted-estimator.js";

/** Counts only mean something for the WebAssembly that made them. */
export function hashOf({ module }: Equivalent): string {
  const { createHash } = createRequire(import.meta.url)("node:crypto") as typeof import("node:crypto");
  return createHash("sha256").update(module.wasm).digest("hex");
}

export function buildFit(picked: readonly TrackedFunction[], image: ImageIdentity): Fit {
  const functions = picked.flatMap(({ symbol: { name, address }, native }) => {
    if (!(native!.estimator instanceof FittedEstimator)) return [];
    const samples = native!.estimator.samples.map((sample) => ({ ...sample, counts: [...sample.counts] }));
    return { name, address, moduleSha256: hashOf(native!.equivalent!), samples };
  });
  return { format: 1, kind: "fit", image, functions };
}
