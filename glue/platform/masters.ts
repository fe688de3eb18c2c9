/** The processors, and the bus that ranks them. */
import type { Document } from "../typed-file/document.js";
import { suggest } from "../typed-file/suggest.js";
import { parseClockHz } from "../units.js";
import type { BusDescription, ProcessorDescription } from "./description.js";
import { clockOf, listOf, wholeOf, type Draft } from "./draft.js";
import type { ProcessorSpec } from "./spec.js";

const MAX_CORES = 64;
const NATIVE_MODES = ["auto", "none", "all"] as const;
/** A timing entry that ends in a file. */
const TIMING_FILE = /^((?:.*=)?(?:profile|fitted):)(.+)$/;

export function describeProcessors(draft: Draft): ProcessorDescription[] {
  let totalCores = 0;
  return Object.entries(draft.processors).map(([name, spec]) => {
    const path = ["processors", name];
    const cores = wholeOf(spec.cores ?? 1);
    totalCores += cores;
    if (totalCores > MAX_CORES) throw draft.refusal([...path, "cores"], `a platform has at most ${MAX_CORES} cores`);
    const pick = pickOf(draft, path, spec);
    return {
      name,
      coreNames: cores === 1 ? [name] : Array.from({ length: cores }, (_, index) => `${name}.${index}`),
      ...(spec.cpu !== undefined && { cpu: spec.cpu }),
      ...clockOf(spec),
      ...(spec.priorityBits !== undefined && { priorityBits: wholeOf(spec.priorityBits) }),
      ...(spec.sysTickClock !== undefined && { sysTickClockHz: parseClockHz(spec.sysTickClock) }),
      ...(spec.image !== undefined && { image: draft.fileAt([...path, "image"], spec.image) }),
      ...(spec.args !== undefined && { args: listOf(spec.args).map(String) }),
      ...(Object.keys(pick).length > 0 && { pick }),
      background: spec.background ?? false,
    };
  });
}

export function pickOf(
  draft: Document<unknown>,
  path: string[],
  spec: ProcessorSpec,
): NonNullable<ProcessorDescription["pick"]> {
  const pick: ProcessorDescription["pick"] = {};
  if (spec.native !== undefined) {
    // One text may be a list as on the command line. In a real list, a comma belongs to a C++ signature.
    const names = typeof spec.native === "string" ? spec.native.split(/\s*,\s*(?![^(<]*[)>])/) : [...spec.native];
    const mode = NATIVE_MODES.find((each) => names.includes(each));
    if (mode && names.length > 1) {
      throw draft.refusal([...path, "native"], `"${mode}" is a mode, and cannot be combined with anything else`);
    }
    pick.native = mode ?? names;
  }
  if (spec.impl !== undefined) pick.impl = listOf(spec.impl).map((file) => draft.fileAt([...path, "impl"], file));
  if (spec.cflags !== undefined) pick.cflags = listOf(spec.cflags);
  if (spec.timing !== undefined) {
    pick.timing = listOf(spec.timing).map((entry) =>
      entry.replace(TIMING_FILE, (_, mode: string, file: string) => mode + draft.fileAt([...path, "timing"], file)),
    );
  }
  return pick;
}

/** `cpu.0` also names the only core of `cpu`, so that a file holds for any number of cores. */
export function findCore(processors: ProcessorDescription[], written: string): string | undefined {
  return processors.flatMap(({ coreNames }) => coreNames).find((name) => name === written || `${name}.0` === written);
}

export function describeBus(draft: Draft, processors: ProcessorDescription[]): BusDescription {
  const spec = draft.spec.bus ?? {};
  const devices = Object.keys(draft.spec.devices ?? {});
  const priorities = new Map<string, number>();
  for (const [name, priority] of Object.entries(spec.priorities ?? {})) {
    const processor = processors.find((each) => each.name === name);
    const master = devices.includes(name) ? name : findCore(processors, name);
    if (processor) {
      for (const core of processor.coreNames) if (!priorities.has(core)) priorities.set(core, wholeOf(priority));
    } else if (master !== undefined) {
      priorities.set(master, wholeOf(priority));
    } else {
      const known = [...processors.flatMap(({ coreNames }) => coreNames), ...devices];
      throw draft.refusal(["bus", "priorities", name], `unknown core or device; ${suggest(name, known)}`);
    }
  }
  const { level = "transaction", arbitration = "priority" } = spec;
  return { ...clockOf(spec), level, arbitration, priorities: Object.fromEntries(priorities) };
}
