/** A saved fit holds the samples, from which both the weights and their error follow. */
import { z } from "zod";
import { printable } from "../../../iss/elf/printable.js";
import { InputError } from "../../../iss/errors.js";
import type { Fit, ImageIdentity } from "../../api.js";
import { imageSchema, listOf, readJsonFile, requireSameBuild } from "../../json-file.js";
import type { FitMaker } from "../timing.js";
import { hashOf } from "./fit.js";
import { FittedEstimator } from "./fitted-estimator.js";

const MAX_SAMPLES = 1000;

const count = z.int().nonnegative();
const sample = z.object({ cycles: z.int(), scaleCycles: z.int().positive(), counts: listOf(count) });
const schema = z.object({
  format: z.literal(1),
  kind: z.literal("fit"),
  image: imageSchema,
  functions: listOf(
    z.object({
      name: z.string(),
      address: count,
      moduleSha256: z.string(),
      samples: listOf(sample, z.array(z.unknown()).max(MAX_SAMPLES)),
    }),
  ),
}) satisfies z.ZodType<Fit>;

export function readFit(path: string, image: ImageIdentity): FitMaker {
  const fit = readJsonFile(path, schema, "a fit, as `tandem run --save-fit` writes it");
  requireSameBuild(path, fit, image);
  return ({ name, address }, equivalent) => {
    const entry = fit.functions.find((each) => each.address === address && each.samples.length > 0);
    // A run that never called the function has left nothing to reuse.
    if (!entry) return new FittedEstimator("fitted", equivalent);
    const refusal = (cause: string): InputError => new InputError(printable(`${path}: the fit of ${name} ${cause}`));
    if (entry.moduleSha256 !== hashOf(equivalent)) {
      throw refusal(`is for another build of ${equivalent.spec.file}; save it again`);
    }
    return new FittedEstimator(`fitted:${path}`, equivalent, () =>
      entry.samples.map((saved) => {
        if (saved.counts.length !== equivalent.meter.counts.length) throw refusal("is damaged");
        return { ...saved, counts: Float64Array.from(saved.counts) };
      }),
    );
  };
}
