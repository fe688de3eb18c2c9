/** Builds a platform's caches, and connects the cores to them. */
import type { Core } from "../../iss/core.js";
import { FilterBits } from "../../iss/memory/access.js";
import { CachePort } from "../../kernel/hardware/cache/cache-port.js";
import { Cache } from "../../kernel/hardware/cache/cache.js";
import { AccessLog, commitInOrder } from "../../kernel/hardware/cache/reorderer.js";
import type { CacheReport } from "../api.js";
import type { CoreWrapper } from "../machine/core-wrapper.js";
import type { Spread } from "../machine/spread.js";
import type { Wrapper } from "../machine/wrapper.js";
import type { CacheDescription, Platform } from "../platform/description.js";
import type { CoreAccess } from "./core-access.js";

interface SimulatedCore {
  wrapper: CoreWrapper;
  access: CoreAccess;
}

/** A host-compiled core is not `simulated`. */
export interface CacheUser {
  name: string;
  processorName: string;
  simulated?: SimulatedCore;
}

export function cachesOf(
  { caches }: Platform,
  processorName: string,
  lacks: "data" | "instructions",
): CacheDescription[] {
  return caches.filter(({ processor = processorName, holds }) => processor === processorName && holds !== lacks);
}

export function connectCaches(
  platform: Platform,
  users: CacheUser[],
  wrapper: Wrapper,
): { ports: CachePort[]; report(spread: Spread): CacheReport[] } {
  const instances = new Map<string, { cache: Cache; owner: string; userName: string }>();
  const chains = users.map(({ processorName, name }) => {
    const instanceOf = (description: CacheDescription): Cache => {
      const owner = { core: name, processor: processorName, platform: "platform" }[description.scope];
      const key = JSON.stringify([description.name, owner]);
      if (!instances.has(key)) instances.set(key, { cache: new Cache(description), owner, userName: name });
      return instances.get(key)!.cache;
    };
    const [instructions, data] = (["data", "instructions"] as const).map((lacks) =>
      cachesOf(platform, processorName, lacks).map(instanceOf),
    );
    data.forEach((cache, index) => (cache.below = data[index + 1]));
    return { instructions, data };
  });

  const sharesMemory = platform.memories.some(({ shared, cached }) => shared && cached);
  const ports = users.map(({ processorName, simulated }, index) => {
    const { instructions, data } = chains[index];
    const others = chains.filter((_, other) => other !== index);
    const neighbours = chains.filter(
      (_, other) => other !== index && (sharesMemory || users[other].processorName === processorName),
    );
    const rivals = [...new Set(neighbours.flatMap((chain) => chain.data))].filter((cache) => !data.includes(cache));
    rivals.sort((a, b) => a.shape.level - b.shape.level);
    const own = [...instructions, ...data];
    const port = new CachePort(instructions, data, data.length > 0 ? rivals : []);
    if (!simulated) return port;
    const isShared = (cache: Cache): boolean =>
      others.some((chain) => chain.instructions.includes(cache) || chain.data.includes(cache));
    simulated.access.hasRivals = (data.length > 0 && rivals.length > 0) || own.some(isShared);
    return (simulated.access.caches = port);
  });
  const cores = users.flatMap(({ simulated }) => simulated ?? []);
  const reordered = wrapper.sync.reorders ? cores.filter(({ access }) => access.hasRivals) : [];
  for (const core of cores) addFilters(core.wrapper.processor.core, core.access.caches!, !reordered.includes(core));
  if (reordered.length > 0) logAccesses(reordered, wrapper);
  const report = (spread: Spread): CacheReport[] =>
    [...instances.values()].map(({ cache, owner, userName }) =>
      spread.on(userName, () => reportCache(cache, owner, cores)),
    );
  return { ports, report };
}

function reportCache(cache: Cache, owner: string, cores: SimulatedCore[]): CacheReport {
  const { misses, writeBacks, invalidations } = cache.counts;
  let { accesses } = cache.counts;
  for (const { wrapper, access } of cores) {
    const { instructions, dataFilter } = wrapper.processor.core;
    if (access.caches!.instructions[0] === cache) accesses += instructions;
    if (access.caches!.data[0] === cache) accesses += dataFilter!.hits[0];
  }
  return { name: cache.shape.name, owner, accesses, hits: accesses - misses, misses, writeBacks, invalidations };
}

export function addFilters(core: Core, { instructions, data }: CachePort, areKeptUp: boolean): void {
  for (const [place, cache] of [
    ["dataFilter", data[0]],
    ["fetchFilter", instructions[0]],
  ] as const) {
    if (!cache) continue;
    if (place === "fetchFilter" && cache === data[0]) {
      core.fetchFilter = core.dataFilter;
      continue;
    }
    const { entries } = core.makeFilter(place, cache.shape.lineBytes, cache.sets);
    if (!areKeptUp) continue;
    cache.onRecentLine = (set, lineAddress, writable) => {
      entries[set] = lineAddress === -1 ? 0 : lineAddress | FilterBits.valid | (writable ? FilterBits.writable : 0);
    };
  }
}

function logAccesses(users: SimulatedCore[], wrapper: Wrapper): void {
  const logs = users.map(({ wrapper: core, access }) => {
    const frontier = (): number => (core.state === "exited" ? Infinity : core.cycles);
    return (core.accessLog = new AccessLog(access.caches!, 1e12 / core.edges.hz, frontier));
  });
  wrapper.beforeTurn = () => {
    commitInOrder(logs);
    for (const {
      wrapper: { processor, accessLog },
    } of users) {
      if (processor.calls.frozenAtCycles === undefined) processor.core.cycles += accessLog!.takePenaltyCycles();
    }
  };
}
