import { isMProfile } from "../iss/architecture.js";
import type { Cpu } from "../iss/core.js";
import type { GuestFault } from "../iss/errors.js";
import { UnmappedAccess } from "../iss/memory/memory.js";
import type { FaultReport, Outcome, RunReport } from "./api.js";
import type { Guest } from "./machine/guest.js";
import type { GuestExit } from "./machine/host-traps.js";
import type { Machine } from "./machine/machine.js";
import type { Ending } from "./machine/runner.js";
import { isPeripheral } from "./peripherals/space.js";
import { reportPicks, warnOfUncalled } from "./picks/summary.js";
import { ClosedPipe } from "./semihosting/host-streams.js";

const STATUSES: Partial<Record<Outcome, number>> = { "cycle-limit": 124, timeout: 124, fault: 126, interrupted: 130 };

/** What only the thread that runs a core knows. */
interface CoreFigures extends Pick<
  RunReport,
  "instructions" | "nativeInstructions" | "translationSeconds" | "verifiedCalls"
> {
  picks: ReturnType<typeof reportPicks>;
  exit: GuestExit | undefined;
}

/** `main` runs the loaded image. */
export async function reportRun(
  machine: Machine,
  main: Guest,
  { outcome, fault }: Ending,
  hostSeconds: number,
  warn: (line: string) => void,
): Promise<RunReport> {
  const { guests, wrapper, spread } = machine;
  for (const core of wrapper.cores) core.finishLead();
  const all = guests.map((guest) => spread.on(guest.setup.name, () => figuresOf(guest)));
  const sum = (of: (figures: CoreFigures) => number): number => all.reduce((total, each) => total + of(each), 0);
  const exits = all.flatMap(({ exit }, index) => (wrapper.cores[index].state === "exited" && exit) || []);
  if (outcome === "exited") warningsOf(machine, all).forEach(warn);
  else if (outcome !== "fault") for (const hintAtPoll of machine.peripherals.onLimit) hintAtPoll();
  const peripherals = machine.peripherals.report();

  const picks = all.map(({ picks }) => picks);
  const functions = picks.flatMap(({ functions }, index) =>
    functions.map((each) => (guests.length > 1 ? { core: guests[index].setup.name, ...each } : each)),
  );
  return {
    format: 1,
    kind: "run",
    image: main.identify(),
    cpu: main.setup.program.cpu,
    clockHz: wrapper.cores[0].edges.hz,
    outcome,
    exitCode:
      STATUSES[outcome] ??
      exits.find(({ status }) => status !== 0)?.status ??
      (exits.length === 0 ? ClosedPipe.status : 0),
    cycles: wrapper.cycles,
    instructions: sum(({ instructions }) => instructions),
    nativeInstructions: sum(({ nativeInstructions }) => nativeInstructions),
    hostSeconds,
    translationSeconds: sum(({ translationSeconds }) => translationSeconds),
    // Where cores wait for each other, one core's error says nothing about the whole run's.
    ...(guests.length === 1 ? picks[0] : { functions }),
    ...(all.some(({ verifiedCalls }) => verifiedCalls !== undefined) && {
      verifiedCalls: sum(({ verifiedCalls = 0 }) => verifiedCalls),
    }),
    ...(machine.reportPlatform && { platform: machine.reportPlatform() }),
    ...(peripherals && { peripherals }),
    ...(fault && { fault: await spread.onPatiently(wrapper.current.name, () => describeFault(machine, fault)) }),
  };
}

function figuresOf({ wrapper, processor, picked, traps }: Guest): CoreFigures {
  const { equivalents, calls, cycles, translator } = processor;
  return {
    ...wrapper.counts,
    translationSeconds: translator.hostSeconds,
    verifiedCalls: equivalents.heap && equivalents.verifiedCalls,
    picks: reportPicks(picked, calls, cycles),
    exit: traps.exit,
  };
}

function warningsOf({ guests, programs, spread, wrapper: { sync } }: Machine, all: CoreFigures[]): string[] {
  const uncalled = programs.map((program) => {
    const own = guests.filter(({ setup }) => setup.program === program);
    return spread.on(own[0].setup.name, () => warnOfUncalled(own.flatMap(({ picked }) => picked)));
  });
  const isUnsteered = sync.kind === "adaptive" && sync.quantum!.annotations === 0;
  const unsteered =
    "no annotation point was reached, so the quantum stayed at its base; give adaptive:at=FUNCTION or adaptive:candidates=FILE";
  return [...all.map(({ exit }) => exit?.message), ...uncalled, isUnsteered && unsteered].filter(
    (line) => typeof line === "string",
  );
}

async function describeFault({ guests, wrapper, reportPlatform }: Machine, fault: GuestFault): Promise<FaultReport> {
  const { processor, image, setup } = guests[wrapper.cores.indexOf(wrapper.current)];
  const report = await (await import("./faults/fault-report.js")).reportFault(fault, processor.core, image.symbols);
  if (fault instanceof UnmappedAccess && fault.hint && report.hint === fault.hint)
    report.hint = hintAtUnmapped(fault, processor.core.cpu, reportPlatform !== undefined);
  return guests.length > 1 ? { core: setup.name, ...report } : report;
}

function hintAtUnmapped({ address, access, fromCore, hint }: UnmappedAccess, cpu: Cpu, onPlatform: boolean): string {
  if (!fromCore || access === "fetch" || !isPeripheral(address))
    return onPlatform ? "if the target has memory or a device there, add it to the platform" : hint!;
  const remedy = "if it is a peripheral, let it read as zero with --unmapped zero, or put a stub there in a platform";
  // Chips with a classic core often have their RAM at such addresses.
  return onPlatform || isMProfile(cpu.architecture) ? remedy : `${hint}; ${remedy}`;
}
