/** Decides whether a machine can be spread over threads, and how. */
import { isMProfile } from "../../iss/architecture.js";
import { DEVICE_MODELS } from "../../kernel/hardware/devices/index.js";
import type { LoadOptions } from "../api.js";
import { cachesOf } from "../hardware/caches.js";
import type { Guest } from "../machine/guest.js";
import type { Machine } from "../machine/machine.js";
import type { Platform } from "../platform/description.js";
import { isStub } from "../platform/stubs.js";

/** Completes "this runs on one thread, as ...". */
export function obstacleToSplitting(
  platform: Platform | undefined,
  { wrapper, guests }: Machine,
  { unmapped, profile, traces }: LoadOptions,
): string | undefined {
  if (guests.length === 1 || !platform) return "it has only one core";
  if (platform.processors.length === 1) return "the cores of one processor share their memory at every instruction";
  if (profile || traces?.length) return `${profile ? "a profile" : "a trace"} follows all cores from one place`;
  if (wrapper.sync.kind === "lockstep") return "in lockstep the cores take turns at every cycle; use --sync exact";
  if (wrapper.sync.quantum)
    return "a core's quantum depends on all that the cores before it have done in theirs; use --sync exact";
  const custom = platform.devices.find(({ model }) => !Object.values(DEVICE_MODELS).includes(model));
  if (custom) return `the device ${custom.name} is your own code, which every thread would have to run`;
  if (unmapped === "zero" || platform.devices.some(isStub))
    return "the cores keep one list of their accesses to stubs and unmapped peripherals";
  const coupling = cacheCoupling(platform);
  if (coupling) return coupling;
  const reasons = guests.map(whyItCannotLead);
  return reasons.filter((reason) => reason === undefined).length < 2 ? reasons.find(Boolean) : undefined;
}

/** The thread of each processor. The first thread has the one that reads stdin. */
export function threadsOfProcessors({ processors }: Platform, jobs: number): number[] {
  const reader = processors.findIndex(({ image }) => image === undefined);
  return processors.map((_, index) => ((index - reader + processors.length) % processors.length) % jobs);
}

function cacheCoupling(platform: Platform): string | undefined {
  const shared = platform.caches.find(({ scope, processor }) => scope === "platform" && processor === undefined);
  if (shared) return `the processors share the cache ${shared.name}`;
  const memory = platform.memories.find(({ shared, cached }) => shared && cached);
  const users = platform.processors.filter(({ name }) => cachesOf(platform, name, "instructions").length > 0);
  return memory && users.length > 1 ? `the processors' caches keep the memory ${memory.name} coherent` : undefined;
}

function whyItCannotLead({ wrapper, processor: { core } }: Guest): string | undefined {
  if (!wrapper.lead) return `${wrapper.name} shares its memory with the other cores of its processor`;
  if (wrapper.isExposedToCores && isMProfile(core.cpu.architecture))
    return `${wrapper.name} is a Cortex-M that another core can interrupt, so it cannot run ahead`;
  return undefined;
}
