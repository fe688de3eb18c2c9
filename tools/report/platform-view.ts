/** What a run on a platform adds: its cores, its bus and its caches. */
import type { CacheReport, CoreReport, MasterReport, PlatformReport } from "../../glue/api.js";
import { counted, figure, formatFrequency, formatNs, formatShare } from "../output/format.js";
import type { Column } from "../output/table.js";
import { type Block, countColumn, table, text } from "./blocks.js";

export function platformView({ name, sync, cores, bus, caches }: PlatformReport): Block[] {
  return [
    text(`platform ${name}, with --sync ${sync}`),
    ...(cores.length > 0 ? [coreTable(cores)] : []),
    ...busView(bus),
    ...(caches.length > 0 ? [cacheTable(caches)] : []),
  ];
}

function coreTable(cores: CoreReport[]): Block {
  const latencies: Column<CoreReport>[] = [
    { title: "mean latency", cell: ({ latencyNs }) => figure(latencyNs?.mean, formatNs) },
    { title: "max latency", cell: ({ latencyNs }) => figure(latencyNs?.max, formatNs) },
  ];
  return table<CoreReport>(
    [
      { title: "core", cell: ({ name }) => name, align: "left" },
      { title: "clock", cell: ({ clockHz }) => formatFrequency(clockHz) },
      countColumn("cycles", "cycles"),
      { title: "idle", cell: ({ idleCycles, cycles }) => formatShare(idleCycles, cycles) },
      countColumn("instructions", "instructions"),
      { title: "translated", cell: (core) => formatShare(core.nativeInstructions, core.instructions) },
      countColumn("interrupts", "interrupts"),
      ...(cores.some(({ latencyNs }) => latencyNs) ? latencies : []),
      { title: "status", cell: ({ exitCode }) => figure(exitCode, String) },
    ],
    cores,
  );
}

function busView({ clockHz, cycles, masters }: PlatformReport["bus"]): Block[] {
  const active = masters.filter(({ transactions }) => transactions > 0);
  if (active.length === 0) return [];
  const busyCycles = active.reduce((sum, master) => sum + master.busyCycles, 0);
  const use = `busy for ${formatShare(busyCycles, cycles)} of its ${counted(cycles, "cycle")}`;
  return [
    text(`the bus, at ${formatFrequency(clockHz)}, was ${use}`),
    table<MasterReport>(
      [
        { title: "master", cell: ({ name }) => name, align: "left" },
        countColumn("transactions", "transactions"),
        countColumn("beats", "beats"),
        countColumn("busy cycles", "busyCycles"),
        { title: "use", cell: (master) => formatShare(master.busyCycles, cycles) },
        countColumn("wait cycles", "waitCycles"),
        countColumn("longest wait", "maxWaitCycles"),
        countColumn("errors", "errors"),
      ],
      active,
    ),
  ];
}

function cacheTable(caches: CacheReport[]): Block {
  return table<CacheReport>(
    [
      { title: "cache", cell: ({ name }) => name, align: "left" },
      { title: "of", cell: ({ owner }) => owner, align: "left" },
      countColumn("accesses", "accesses"),
      countColumn("hits", "hits"),
      countColumn("misses", "misses"),
      { title: "miss rate", cell: ({ misses, accesses }) => formatShare(misses, accesses) },
      countColumn("write-backs", "writeBacks"),
      countColumn("invalidations", "invalidations"),
    ],
    caches.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name)),
  );
}
