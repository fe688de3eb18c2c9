/** Builds a platform's caches, and connects the cores to them. */
import type { Core } from "../../iss/core.js";
import { FilterBits } from "../../iss/memory/access.js";
import { CachePort } from "../../kernel/hardware/cache/cache-port.js";
import { Cache } from "../../kernel/hardware/cache/cache.js";
import { AccessLog, commitInOrder } from "../../kernel/hardware/cache/reorderer.js";
import type { CacheReport } from "../api.js";
import type { CoreWrapper } from "../machine/core-wrapper.js";
import type { Wrapper } from "../machine/wrapper.js";
import type { CacheDescription, Platform } from "../platform/description.js";
import type { CoreAccess } from "./core-access.js";

export interface CacheUser {
  processorName: string;
  wrapper: CoreWrapper;
  access: CoreAccess;
}

export function cachesOf(
  { caches }: Platform,
  processorName: string,
  lacks: "data" | "instructions",
): CacheDescription[] {
  return caches.filter(({ processor = processorName, holds }) => processor === processorName && holds !== lacks);
}

/** Returns the function that reports on them. */
export function connectCaches(platform: Platform, users: CacheUser[], wrapper: Wrapper): () => CacheReport[] {
  const instances = new Map<string, { cache: Cache; owner: string }>();
  const chains = users.map(({ processorName, wrapper: { name } }) => {
    const instanceOf = (description: CacheDescription): Cache => {
      const owner = { core: name, processor: processorName, platform: "platform" }[description.scope];
      const key = JSON.stringify([description.name, owner]);
      if (!instances.has(key)) instances.set(key, { cache: new Cache(description), owner });
      return instances.get(key)!.cache;
    };
    const [instructions, data] = (["data", "instructions"] as const).map((lacks) =>
      cachesOf(platform, processorName, lacks).map(instanceOf),
    );
    data.forEach((cache, index) => (cache.below = data[index + 1]));
    return { instructions, data };
  });

  const sharesMemory = platform.memories.some(({ shared, cached }) => shared && cached);
  users.forEach(({ processorName, access }, index) => {
    const { instructions, data } = chains[index];
    const others = chains.filter((_, other) => other !== index);
    const neighbours = chains.filter(
      (_, other) => other !== index && (sharesMemory || users[other].processorName === processorName),
    );
    const rivals = [...new Set(neighbours.flatMap((chain) => chain.data))].filter((cache) => !data.includes(cache));
    rivals.sort((a, b) => a.shape.level - b.shape.level);
    const own = [...instructions, ...data];
    access.caches = new CachePort(instructions, data, data.length > 0 ? rivals : []);
    access.hasRivals =
      (data.length > 0 && rivals.length > 0) ||
      others.some((chain) => own.some((cache) => chain.instructions.includes(cache) || chain.data.includes(cache)));
  });
  const reordered = wrapper.sync.reorders ? users.filter(({ access }) => access.hasRivals) : [];
  users.forEach((user) => addFilters(user.wrapper.processor.core, user.access.caches!, !reordered.includes(user)));
  if (reordered.length > 0) logAccesses(reordered, wrapper);

  return () =>
    [...instances.values()].map(({ cache, owner }) => {
      const { misses, writeBacks, invalidations } = cache.counts;
      const accesses = users.reduce(
        (
          sum,
          {
            wrapper: {
              processor: { core },
            },
            access: { caches },
          },
        ) => {
          const fetches = caches!.instructions[0] === cache ? core.instructions : 0;
          return sum + fetches + (caches!.data[0] === cache ? core.dataFilter!.hits[0] : 0);
        },
        cache.counts.accesses,
      );
      return { name: cache.shape.name, owner, accesses, hits: accesses - misses, misses, writeBacks, invalidations };
    });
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

function logAccesses(users: CacheUser[], wrapper: Wrapper): void {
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
