/** What the tasks run on: the cores, the platform around them, and the image whose functions they call. */
import { InputError } from "../../../iss/errors.js";
import { MAX_CORES } from "../../../kernel/os/model.js";
import { readImage } from "../../image-file.js";
import { DEFAULT_CLOCK_HZ } from "../../machine/boot.js";
import type { Platform, ProcessorDescription } from "../../platform/description.js";
import { BUILT_IN_PLATFORMS } from "../../platform/built-in.js";
import { clockOf, listOf, wholeOf } from "../../platform/draft.js";
import { pickOf } from "../../platform/masters.js";
import { readPlatform } from "../../platform/read.js";
import { find, refusalAt, type KeyPath } from "../../typed-file/tree.js";
import type { TaskSet } from "../description.js";
import type { TaskSetDraft } from "./draft.js";

export const PLATFORM_PREFIX = "platform.";

export type Target = Pick<TaskSet, "coreCount" | "clockHz" | "platform" | "image">;

/** The keys of `settings` are the platform's own. */
export async function describeTarget(draft: TaskSetDraft, settings: Record<string, string>): Promise<Target> {
  const { spec } = draft;
  const image = describeImage(draft);
  const coreCount = spec.cores === undefined ? undefined : wholeOf(spec.cores);
  if (spec.platform === undefined) {
    const cause = "the task set names no platform";
    for (const key in settings) throw refusalAt({ label: `setting ${PLATFORM_PREFIX}${key}`, folder: "." }, [], cause);
    if (spec.processor !== undefined) throw draft.refusal(["processor"], cause);
    return { coreCount: coreCount ?? 1, clockHz: DEFAULT_CLOCK_HZ, ...clockOf(spec), ...image };
  }
  let description = await platformOf(draft, settings);
  const { name, coreNames, clockHz = DEFAULT_CLOCK_HZ } = hostProcessor(draft, description);
  if (coreCount !== undefined && coreCount !== coreNames.length) {
    const key = `processors.${name}.cores`;
    if (key in settings) throw draft.refusal(["cores"], `the setting ${PLATFORM_PREFIX}${key} says otherwise`);
    description = await draft.blame(["cores"], () => platformOf(draft, { ...settings, [key]: String(coreCount) }));
  } else if (coreNames.length > MAX_CORES) {
    throw draft.refusal(["platform"], `tasks run on at most ${MAX_CORES} cores, and ${name} has ${coreNames.length}`);
  }
  const platform = { description, processor: name };
  return { coreCount: coreCount ?? coreNames.length, clockHz, ...clockOf(spec), platform, ...image };
}

async function platformOf(draft: TaskSetDraft, settings: Record<string, string>): Promise<Platform> {
  const written = draft.spec.platform!;
  const isFile = typeof written === "string" && !BUILT_IN_PLATFORMS.has(written);
  const source = isFile ? draft.fileAt(["platform"], written) : written;
  try {
    return await readPlatform(source, settings, find(draft.tree, ["platform"]));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (error.message.startsWith("setting ")) throw new InputError(error.message.replace(" ", ` ${PLATFORM_PREFIX}`));
    throw typeof written === "string" ? draft.refusal(["platform"], error.message) : error;
  }
}

function hostProcessor(draft: TaskSetDraft, { processors }: Platform): ProcessorDescription {
  const withoutImage = processors.filter(({ image }) => image === undefined);
  const { processor: name = withoutImage[0]?.name } = draft.spec;
  if (name === undefined)
    throw draft.refusal(["platform"], "all of its processors have an image; the tasks need one without");
  const host = processors.find((each) => each.name === name);
  if (!host)
    throw draft.unknown(
      ["processor"],
      "processor",
      name,
      processors.map((each) => each.name),
    );
  if (host.image !== undefined)
    throw draft.refusal(["processor"], `${name} has an image; the tasks need a processor without`);
  const idle = withoutImage.find((each) => each !== host);
  if (idle) throw draft.refusal(["platform"], `the tasks run on ${name}, so its processor ${idle.name} needs an image`);
  return host;
}

function describeImage(draft: TaskSetDraft): Pick<Target, "image"> {
  const { image } = draft.spec;
  if (image === undefined) return {};
  const spec = typeof image === "string" ? { path: image } : image;
  return {
    image: {
      path: draft.fileAt(["image", "path"], spec.path),
      args: listOf(spec.args ?? []).map(String),
      readyAt: spec.readyAt ?? "main",
      ...(spec.cpu !== undefined && { cpu: spec.cpu }),
      pick: pickOf(draft, ["image"], spec),
    },
  };
}

/** `calls` says where each function is named. */
export async function checkImage(draft: TaskSetDraft, { image }: Target, calls: Map<string, KeyPath>): Promise<void> {
  if (!image) return;
  const { symbols } = await draft.blame(["image"], () => readImage(image.path).image);
  for (const [name, path] of [[image.readyAt, ["image", "readyAt"]] as const, ...calls]) {
    await draft.blame(path, () => symbols.findFunctions(name));
  }
}
