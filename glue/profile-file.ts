import { z } from "zod";
import { printable } from "../iss/elf/printable.js";
import { InputError } from "../iss/errors.js";
import type { ImageIdentity, Profile } from "./api.js";
import { readJsonFile } from "./json-file.js";

const count = z.int().nonnegative();
const schema = z.object({
  format: z.literal(1),
  kind: z.literal("profile"),
  image: z.object({ name: z.string(), sha256: z.string() }),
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

/** Refuses a profile of any other build of the image, whose cycles would be wrong without a sign of it. */
export function readProfile(path: string, image: ImageIdentity): Profile {
  const profile = readJsonFile(path, schema, "a profile, as `tandem profile --report` writes it");
  if (profile.image.sha256 === image.sha256) return profile;
  throw new InputError(
    `${printable(path)} is the profile of another build than ${printable(image.name)}; profile it again`,
  );
}
