import { z } from "zod";
import type { ImageIdentity, Profile } from "../api.js";
import { imageSchema, readJsonFile, requireSameBuild } from "../json-file.js";

const count = z.int().nonnegative();
export const profileSchema = z.object({
  format: z.literal(1),
  kind: z.literal("profile"),
  image: imageSchema,
  cycles: count,
  instructions: count,
  functions: z.array(
    z.object({
      name: z.string(),
      address: count,
      calls: count,
      outermostCalls: count,
      selfCycles: count,
      totalCycles: count,
    }),
  ),
  // Early profiles have only the functions.
  paths: z.array(z.object({ function: count, parent: z.int().min(-1), calls: count, selfCycles: count })).default([]),
  pathsTruncated: z.literal(true).optional(),
  arcs: z.array(z.object({ caller: count, callee: count, calls: count, cycles: count })).default([]),
  code: z.array(z.object({ address: count, function: count, runs: count, cycles: count })).default([]),
  stacks: z.array(z.object({ top: count, peakBytes: count, callChain: z.array(z.string()) })).default([]),
}) satisfies z.ZodType<Profile>;

export function readProfile(path: string, image: ImageIdentity): Profile {
  const profile = readJsonFile(path, profileSchema, "a profile, as `tandem profile --report` writes it");
  requireSameBuild(path, profile, image);
  return profile;
}
