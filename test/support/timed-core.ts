/** A core on random wait states and caches, with a device wherever there is no RAM. */
import { addFilters } from "../../glue/hardware/caches.js";
import { Core } from "../../iss/core.js";
import { AccessBits, countOf, STALLED, widthOf } from "../../iss/memory/access.js";
import { PageFlag, Slot, WINDOW_BYTES } from "../../iss/memory/layout.js";
import { TargetMemory, UnmappedAccess } from "../../iss/memory/memory.js";
import { windowsAround } from "../../iss/memory/regions.js";
import { cpuNamed } from "../../iss/cpus.js";
import { CachePort, Reference } from "../../kernel/hardware/cache/cache-port.js";
import { Cache } from "../../kernel/hardware/cache/cache.js";
import { REPLACEMENTS, type CacheShape } from "../../kernel/hardware/cache/shape.js";
import { Random } from "./random.js";

export function randomShape(random: Random, more: Partial<CacheShape> = {}): CacheShape {
  const [lineBytes, ways, sets] = [
    more.lineBytes ?? random.pick([8, 16, 64]),
    random.pick([1, 2, 4]),
    random.pick([1, 4, 32]),
  ];
  const penalties = { missPenaltyCycles: random.pick([0, 3, 40]), writePenaltyCycles: random.below(3) };
  const policies = { replacement: random.pick(REPLACEMENTS), write: random.pick(["back", "back", "through"] as const) };
  return {
    name: "cache",
    level: 1,
    holds: "both",
    sizeBytes: lineBytes * ways * sets,
    lineBytes,
    ways,
    ...penalties,
    ...policies,
    ...more,
  };
}

export function timedCore(ram: number[], seed: number, cpu: string) {
  const random = new Random(seed);
  const unified = random.chance(0.2) ? [new Cache(randomShape(random))] : undefined;
  const [instructions, data] = [0, 1].map(
    () => unified ?? (random.chance(0.5) ? [new Cache(randomShape(random))] : []),
  );
  const regions = windowsAround(ram).map((window) => ({
    ...window,
    cached: data.length > 0 && random.chance(0.8),
    waits: random.chance(0.6)
      ? { nonSequential: random.below(5), sequential: random.below(3), busWidthBytes: random.pick([1, 2, 4]) }
      : undefined,
  }));
  const memory = new TargetMemory(regions, { cachesCode: instructions.length > 0, logsStores: random.chance(0.2) });
  const core = new Core(memory, cpuNamed(cpu));
  const port = new CachePort(instructions, data, []);
  addFilters(core, port, true);

  // It sums up when the device was used and how.
  let [deviceHash, lookUps] = [0, 0];
  core.system = {
    polling: { foresee: () => undefined, countReads() {}, phaseCycles: 1, cacheLookUps: () => lookUps },
    fetch: (address) => (lookUps++, port.access(Reference.fetch, address, 0)),
    access(address, access, cyclesLeft) {
      lookUps++;
      const writes = access & AccessBits.writes;
      if (memory.pageFlags[address >>> 12] & PageFlag.cached) {
        const items = Array.from({ length: countOf(access) }, (_, index) => address + 4 * index);
        return items.reduce((sum, item) => sum + port.access(writes ? Reference.write : Reference.read, item, 0), 0);
      }
      const isDevice =
        countOf(access) === 1 && !memory.isRam(address) && ((address >>> 0) - memory.privateBase) >>> 0 >= WINDOW_BYTES;
      if (access & AccessBits.translated && (!isDevice || access & AccessBits.lacksData)) return STALLED;
      if (!isDevice) throw new UnmappedAccess(writes ? "write" : "read", address >>> 0);
      const cycles = core.engineEndCycles - cyclesLeft;
      deviceHash =
        (Math.imul(deviceHash, 31) + cycles + address + widthOf(access) + (writes ? core.words[Slot.written] : 0)) | 0;
      memory.words[address >>> 2] = deviceHash;
      return (deviceHash & 7) + (deviceHash & 8 ? core.endEngineBy(cycles + 1 + (deviceHash & 0x30)) : 0);
    },
  };
  const trace = () => {
    const [fetches, accesses] = [instructions[0]?.counts, data[0]?.counts];
    return `${deviceHash} ${fetches?.misses} ${accesses && [accesses.accesses + core.dataFilter!.hits[0], accesses.misses, accesses.writeBacks]}`;
  };
  return { core, trace };
}
