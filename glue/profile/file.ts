import { z } from "zod";
import type { ImageIdentity, Profile } from "../api.js";
import { imageSchema, listOf, readJsonFile, requireSameBuild, settingsSchema, stringsSchema } from "../json-file.js";

const count = z.int().nonnegative();
export const outcomeSchema = z.enum(["exited", "fault", "cycle-limit", "timeout", "interrupted"]);

/** Keys that are not known here are kept. */
export const profileSchema = z
  .looseObject({
    format: z.literal(1),
    kind: z.literal("profile"),
    image: imageSchema,
    outcome: outcomeSchema.optional(),
    exitCode: z.int().optional(),
    cpu: z.string().optional(),
    args: stringsSchema.optional(),
    settings: settingsSchema.optional(),
    platform: z.string().optional(),
    clockHz: z.number().optional(),
    sync: z.string().optional(),
    core: z.string().optional(),
    cycles: count,
    instructions: count,
    functions: listOf(
      z.looseObject({
        name: z.string(),
        address: count,
        calls: count,
        outermostCalls: count,
        selfCycles: count,
        totalCycles: count,
      }),
    ),
    // Early profiles have only the functions.
    paths: listOf(z.looseObject({ function: count, parent: z.int().min(-1), calls: count, selfCycles: count })).default(
      [],
    ),
    pathsTruncated: z.literal(true).optional(),
    arcs: listOf(z.looseObject({ caller: count, callee: count, calls: count, cycles: count })).default([]),
    code: listOf(z.looseObject({ address: count, function: count, runs: count, cycles: count })).default([]),
    stacks: listOf(z.looseObject({ top: count, peakBytes: count, callChain: stringsSchema })).default([]),
  })
  .superRefine(({ functions, paths, arcs, code }, context) => {
    const check = <Key extends string>(list: string, entries: Record<Key, number>[], key: Key): void => {
      const at = entries.findIndex((entry) => entry[key] >= functions.length);
      if (at < 0) return;
      context.addIssue({ code: "custom", path: [list, at, key], message: `there is no function ${entries[at][key]}` });
    };
    check("paths", paths, "function");
    check("arcs", arcs, "caller");
    check("arcs", arcs, "callee");
    check("code", code, "function");
    const at = paths.findIndex(({ parent }, index) => parent >= index);
    if (at >= 0)
      context.addIssue({ code: "custom", path: ["paths", at, "parent"], message: "it is not an earlier path" });
  }) satisfies z.ZodType<Profile>;

export function readProfile(path: string, image: ImageIdentity): Profile {
  const profile = readJsonFile(path, profileSchema, "a profile, as `tandem profile --report` writes it");
  requireSameBuild(path, profile, image);
  return profile;
}
