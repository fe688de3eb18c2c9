import { InputError } from "../../iss/errors.js";
import { treeOf, type Tree } from "../typed-file/tree.js";
import { BUILT_IN_PLATFORMS } from "./built-in.js";
import { describeCaches } from "./caches.js";
import { checkCpuFits } from "./cpu-fit.js";
import type { Platform } from "./description.js";
import { describeDevices } from "./devices.js";
import { Draft } from "./draft.js";
import { describeBus, describeProcessors } from "./masters.js";
import { checkAddressMap, describeMemories } from "./regions.js";
import type { PlatformSpec } from "./spec.js";

/**
 * `source` is a built-in platform's name, a file's path or an object. `settings` override values by dotted key.
 * `written` is the object's tree, if it is a part of another file.
 */
export async function readPlatform(
  source: string | PlatformSpec,
  settings: Record<string, string> = {},
  written?: Tree,
): Promise<Platform> {
  if (typeof settings !== "object" || settings === null || Array.isArray(settings)) {
    throw new InputError("platformSettings must be an object of dotted keys and their values");
  }
  const name = typeof source === "string" ? source : "platform";
  const builtIn = Object.keys(settings).length === 0 ? BUILT_IN_PLATFORMS.get(name) : undefined;
  // The parser and the schema take longer to load than a short run takes.
  const draft = builtIn
    ? new Draft(builtIn, treeOf(builtIn, { label: name, folder: "." }))
    : (await import("./compose.js")).compose(source, settings, written);

  const processors = describeProcessors(draft);
  const memories = describeMemories(draft);
  const devices = await describeDevices(draft, processors);
  checkAddressMap(draft, memories, devices);
  return {
    name,
    processors,
    memories,
    bus: describeBus(draft, processors),
    devices,
    caches: describeCaches(draft),
    checkCpu: (processor, cpu) => checkCpuFits(draft, { memories, devices }, processor, cpu),
  };
}
