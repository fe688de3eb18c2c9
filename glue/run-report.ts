import { isMProfile } from "../iss/architecture.js";
import type { Cpu } from "../iss/core.js";
import type { GuestFault } from "../iss/errors.js";
import { UnmappedAccess } from "../iss/memory/memory.js";
import type { FaultReport, Outcome, RunReport } from "./api.js";
import type { Guest } from "./machine/guest.js";
import type { Machine } from "./machine/machine.js";
import type { Ending } from "./machine/runner.js";
import { isPeripheral } from "./peripherals/space.js";
import { reportPicks, warnOfUncalled } from "./picks/summary.js";
import { ClosedPipe } from "./semihosting/host-streams.js";

const STATUSES: Partial<Record<Outcome, number>> = { "cycle-limit": 124, timeout: 124, fault: 126, interrupted: 130 };

/** `main` runs the loaded image. */
export async function reportRun(
  machine: Machine,
  main: Guest,
  { outcome, fault }: Ending,
  hostSeconds: number,
  warn: (line: string) => void,
): Promise<RunReport> {
  const { guests, wrapper } = machine;
  const sum = (of: (guest: Guest) => number): number => guests.reduce((total, guest) => total + of(guest), 0);
  const exits = guests.flatMap(({ traps, wrapper }) => (wrapper.state === "exited" ? traps.exit! : []));
  if (outcome === "exited") warningsOf(machine).forEach(warn);
  else if (outcome !== "fault") for (const hintAtPoll of machine.peripherals.onLimit) hintAtPoll();
  const peripherals = machine.peripherals.report();

  const picks = guests.map(({ picked, processor }) => reportPicks(picked, processor.calls, processor.cycles));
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
    instructions: sum(({ processor }) => processor.core.instructions),
    nativeInstructions: sum(({ processor }) => processor.translator.instructions),
    hostSeconds,
    translationSeconds: sum(({ processor }) => processor.translator.hostSeconds),
    // Where cores wait for each other, one core's error says nothing about the whole run's.
    ...(guests.length === 1 ? picks[0] : { functions }),
    ...(guests.some(({ processor }) => processor.equivalents.heap) && {
      verifiedCalls: sum(({ processor }) => processor.equivalents.verifiedCalls),
    }),
    ...(machine.reportPlatform && { platform: machine.reportPlatform() }),
    ...(peripherals && { peripherals }),
    ...(fault && { fault: await describeFault(machine, fault) }),
  };
}

function warningsOf({ guests, programs, wrapper: { sync } }: Machine): string[] {
  const uncalled = programs.map((program) =>
    warnOfUncalled(guests.flatMap(({ setup, picked }) => (setup.program === program ? picked : []))),
  );
  const isUnsteered = sync.kind === "adaptive" && sync.quantum!.annotations === 0;
  const unsteered =
    "no annotation point was reached, so the quantum stayed at its base; give adaptive:at=FUNCTION or adaptive:candidates=FILE";
  return [...guests.map(({ traps }) => traps.exit?.message), ...uncalled, isUnsteered && unsteered].filter(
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
