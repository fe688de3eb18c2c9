/** A profile or a run's report, brought into one shape. */
import { z } from "zod";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import type { ImageIdentity, Outcome, Profile } from "../api.js";
import { imageSchema, listOf, readJsonFile } from "../json-file.js";
import { outcomeSchema, profileSchema } from "../profile/file.js";

export interface MeasuredFunction {
  name: string;
  calls: number;
  totalCycles: number;
  /** Only a profile has them. */
  selfCycles?: number;
}

export interface Measurement {
  image: ImageIdentity;
  cycles: number;
  /** A profile lists every function that ran, and a run's report only the picked ones. */
  functions: MeasuredFunction[];
  tree?: Pick<Profile, "paths" | "arcs" | "pathsTruncated">;
  ending?: { outcome: Outcome; exitCode: number };
  isEstimated: boolean;
  /** What the cycles depend on besides the image, in words. A value is undefined where the report does not say. */
  setup: Record<string, string | undefined>;
}

const EXPECTED = "a profile or a run's report";

const count = z.int().nonnegative();
/** Only what a comparison looks at. */
const runSchema = z.object({
  format: z.literal(1),
  kind: z.literal("run"),
  image: imageSchema,
  cpu: z.string(),
  clockHz: z.number(),
  outcome: outcomeSchema,
  exitCode: z.int(),
  cycles: count,
  functions: listOf(
    z.object({ name: z.string(), core: z.string().optional(), timing: z.string(), calls: count, cycles: count }),
  ),
  platform: z
    .object({ name: z.string(), sync: z.string(), cores: listOf(z.object({ name: z.string(), cycles: count })) })
    .optional(),
  args: profileSchema.shape.args,
  settings: profileSchema.shape.settings,
});
const reportSchema = z.discriminatedUnion("kind", [profileSchema, runSchema]);

export type Comparable = z.infer<typeof reportSchema>;

/** From a file's path, or from what such a file holds. `role` names the latter in an error. */
export function readComparable(source: unknown, role: string): Comparable {
  if (typeof source === "string") return readJsonFile(source, reportSchema, EXPECTED);
  const { data, error } = reportSchema.safeParse(source);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new InputError(printable(`${role} is not ${EXPECTED} (${path.join(".") || "top level"}: ${message})`));
}

/** A profile is about one core, so a run's report is narrowed to the core of the `other`. */
export function measurementOf(report: Comparable, other: Comparable): Measurement {
  return report.kind === "profile"
    ? ofProfile(report)
    : ofRun(report, other.kind === "profile" ? other.core : undefined);
}

function ofProfile(profile: z.infer<typeof profileSchema>): Measurement {
  const { image, cycles, functions, paths, arcs, pathsTruncated, outcome, exitCode, cpu, platform, core } = profile;
  return {
    image,
    cycles,
    functions,
    tree: { paths, arcs, pathsTruncated },
    ending: outcome && exitCode !== undefined ? { outcome, exitCode } : undefined,
    isEstimated: false,
    setup: {
      cpu,
      platform: cpu && (platform ?? "none"),
      "profiled core": core,
      ...describeTiming(profile.clockHz, profile.sync),
      ...describeGiven(profile),
    },
  };
}

function ofRun(run: z.infer<typeof runSchema>, coreName: string | undefined): Measurement {
  const { image, outcome, exitCode, cpu, platform, clockHz } = run;
  const core = platform?.cores.find(({ name }) => name === coreName);
  const byName = new Map<string, MeasuredFunction>();
  for (const { name, calls, cycles, core: ranOn } of run.functions) {
    if (core && ranOn !== undefined && ranOn !== core.name) continue;
    const sum = byName.get(name) ?? { name, calls: 0, totalCycles: 0 };
    byName.set(name, { name, calls: sum.calls + calls, totalCycles: sum.totalCycles + cycles });
  }
  return {
    image,
    cycles: (core ?? run).cycles,
    functions: [...byName.values()],
    ending: { outcome, exitCode },
    isEstimated: run.functions.some(({ timing, calls }) => timing !== "counted" && calls > 0),
    setup: {
      cpu,
      platform: platform?.name ?? "none",
      ...describeTiming(clockHz, platform?.sync),
      ...describeGiven(run),
    },
  };
}

/** Without a platform, there is no `sync`, and no cycle depends on the clock. */
function describeTiming(clockHz: number | undefined, sync: string | undefined): Measurement["setup"] {
  return sync === undefined ? {} : { clock: `${clockHz} Hz`, synchronisation: sync };
}

/** The command saves these. The library's reports lack them, unless the caller adds them. */
function describeGiven({ args, settings }: Comparable): Measurement["setup"] {
  const pairs = Object.entries(settings ?? {}).map(([key, value]) => `${key}=${value}`);
  return {
    "guest arguments": args && JSON.stringify(args),
    "platform settings": (args ?? settings) && JSON.stringify(pairs.sort()),
  };
}
