import { z } from "zod";
import type { ImageIdentity, Profile } from "./api.js";
import { imageSchema, readJsonFile, requireSameBuild } from "./json-file.js";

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
}) satisfies z.ZodType<Profile>;

export function readProfile(path: string, image: ImageIdentity): Profile {
  const profile = readJsonFile(path, profileSchema, "a profile, as `tandem profile --report` writes it");
  requireSameBuild(path, profile, image);
  return profile;
}
