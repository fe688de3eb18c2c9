import type { Bus } from "../../kernel/hardware/bus/bus.js";
import type { CoreReport, Latency, PlatformReport } from "../api.js";
import type { CoreWrapper } from "../machine/core-wrapper.js";
import type { Guest } from "../machine/guest.js";
import type { Spread } from "../machine/spread.js";

export function reportPlatform(
  guests: readonly Guest[],
  bus: Bus,
  spread: Spread,
): Pick<PlatformReport, "cores" | "latencyNs" | "bus"> {
  return {
    cores: guests.map((guest) => spread.on(guest.setup.name, () => reportCore(guest, guests.length === 1))),
    ...latencyOf(guests.map(({ wrapper }) => spread.on(wrapper.name, () => wrapper.interrupts))),
    bus: { clockHz: bus.edges.hz, cycles: bus.edges.now, masters: bus.report() },
  };
}

function reportCore({ wrapper, processor, traps }: Guest, isAlone: boolean): CoreReport {
  const { name, edges, state } = wrapper;
  // A core may have run ahead of the moment at which the others ended the run.
  const cycles = isAlone || state === "exited" ? wrapper.cycles : edges.firstFrom(0);
  return {
    name,
    clockHz: edges.hz,
    cycles,
    ...wrapper.counts,
    idleCycles: wrapper.idleCycles + (state === "asleep" ? Math.max(0, cycles - processor.cycles) : 0),
    ...(state === "exited" && { exitCode: traps.exit?.status ?? 0 }),
    interrupts: wrapper.interrupts.count,
    ...latencyOf([wrapper.interrupts]),
  };
}

function latencyOf(all: CoreWrapper["interrupts"][]): { latencyNs?: Latency } {
  const rises = all.reduce((sum, each) => sum + each.rises, 0);
  if (rises === 0) return {};
  const meanPs = all.reduce((sum, each) => sum + each.totalLatencyPs, 0) / rises;
  return { latencyNs: { mean: meanPs / 1000, max: Math.max(...all.map((each) => each.maxLatencyPs)) / 1000 } };
}
