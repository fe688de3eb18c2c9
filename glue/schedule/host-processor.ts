/** Puts a task set in the place of one processor of a platform. */
import { hex32 } from "../../iss/bits.js";
import { Reference } from "../../kernel/hardware/cache/cache-port.js";
import { Payload } from "../../kernel/hardware/transport.js";
import { OsFault } from "../../kernel/os/fault.js";
import type { OsHardware } from "../../kernel/os/hardware.js";
import type { Kernel } from "../../kernel/sldl/kernel.js";
import type { PlatformReport } from "../api.js";
import { assembleAround, type HostProcessor, type Seat } from "../hardware/assemble.js";
import { SHARED_SPACE } from "../hardware/core-access.js";
import { isSeenBy } from "../hardware/processors.js";
import type { Machine } from "../machine/machine.js";
import type { ScheduleOptions } from "../schedule-api.js";
import { ConsoleOutput } from "../semihosting/console-output.js";
import type { TaskSet } from "./description.js";
import { driverFor } from "./drivers.js";
import { withHostStreams } from "./outputs.js";

const SLICE_CYCLES = 1e6;
/** Without an ISS processor nothing else ends a stretch in which only devices are busy. */
const SLICE_PS = 10_000_000_000n;

export interface Board {
  kernel: Kernel;
  hardware: OsHardware;
  run(isTurnOver: () => boolean): void;
  finish(): PlatformReport;
}

export async function buildBoard(taskSet: TaskSet, options: ScheduleOptions): Promise<Board> {
  const { description, processor } = taskSet.platform!;
  const { root } = options;
  const { stdout, stderr, onWarning } = withHostStreams(options);
  const output = new ConsoleOutput({ stdout, stderr });
  const lines = Array.from({ length: taskSet.coreCount }, () => ({ irq: false, fiq: false }));
  let onChange: (core: number, high: boolean) => void = () => {};
  const host: HostProcessor = {
    name: processor,
    clockHz: taskSet.clockHz,
    pinsOf: (core) => ({
      connect() {},
      setInterrupt(line, asserted) {
        lines[core][line === "fiq" ? "fiq" : "irq"] = asserted;
        onChange(core, lines[core].irq || lines[core].fiq);
      },
    }),
    console: {
      write: (byte) => output.write("stdout", Uint8Array.of(byte)),
      *readLine() {
        yield 0;
        return new Uint8Array();
      },
    },
  };
  const machine = assembleAround(description, host, { kind: "exact" }, { root, stdout, stderr, onWarning });
  for (const guest of machine.guests) guest.adopt(await guest.choose(guest.setup.program.pick ?? {}, () => {}), false);
  const seats = machine.seats.filter(({ processorName }) => processorName === processor);
  const flush = (): void =>
    [output, ...machine.programs.map(({ semihost }) => semihost)].forEach((each) => each.flush());
  const controller = {
    ...driverFor(taskSet, (core, address, value) =>
      seats[core].master.transportUntimed(payloadFor(seats[core], address, value)),
    ),
    connect(listener: typeof onChange) {
      onChange = listener;
      lines.forEach(({ irq, fiq }, core) => (irq || fiq) && listener(core, true));
    },
  };
  return {
    kernel: machine.wrapper.kernel,
    hardware: { controller, transport: transportOn(seats), cachePenaltyNs: cachesOn(seats, taskSet) },
    run: (isTurnOver) => (runFor(machine, isTurnOver), flush()),
    finish: () => (flush(), machine.programs.forEach(({ semihost }) => semihost.close()), machine.reportPlatform!()),
  };
}

/** The task set's duration ends the run, and an ISS processor only by failing. */
function runFor({ wrapper, guests }: Machine, isTurnOver: () => boolean): void {
  const { kernel } = wrapper;
  wrapper.isOver = () => {
    const failed = guests.find(({ traps }) => traps.exit && traps.exit.status !== 0);
    if (failed) throw new OsFault(`${failed.setup.name} has exited with status ${failed.traps.exit!.status}`);
    return false;
  };
  while (!isTurnOver()) {
    if (guests.length === 0) kernel.run(kernel.nowPs + SLICE_PS);
    else wrapper.runUntil((Math.floor(wrapper.cores[0].edges.now / SLICE_CYCLES) + 1) * SLICE_CYCLES);
  }
}

function payloadFor({ number }: Seat, address: number, value: number | undefined): Payload {
  const payload = new Payload();
  payload.command = value === undefined ? "read" : "write";
  payload.address = (address & ~3) >>> 0;
  payload.data[0] = value ?? 0;
  payload.core = number;
  return payload;
}

function transportOn(seats: Seat[]): OsHardware["transport"] {
  return (core, address, value, onDone) => {
    const payload = payloadFor(seats[core], address, value);
    seats[core].master.request(payload, () => {
      if (payload.response === "ok") return onDone(payload.data[0]);
      throw new OsFault(`core ${core} has got a bus error for its ${payload.command} at ${hex32(address)}`);
    });
  };
}

function cachesOn(seats: Seat[], { platform, clockHz }: TaskSet): OsHardware["cachePenaltyNs"] {
  const memories = platform!.description.memories.filter(isSeenBy(platform!.processor));
  // Carrying the fraction keeps many short penalties from all being rounded one way.
  const carriesNs = seats.map(() => 0);
  return (core, address, writes) => {
    const { caches, space } = seats[core];
    const memory = memories.find(({ baseAddress, sizeBytes }) => (address - baseAddress) >>> 0 < sizeBytes);
    if (!memory) throw new OsFault(`core ${core} accesses ${hex32(address)}, where the platform has no memory`);
    const isCached = memory.cached && caches.data.length > 0;
    const cycles = isCached
      ? caches.access(writes ? Reference.write : Reference.read, address, memory.shared ? SHARED_SPACE : space)
      : memory.waits.nonSequential;
    const ns = carriesNs[core] + (cycles * 1e9) / clockHz;
    carriesNs[core] = ns % 1;
    return Math.floor(ns);
  };
}
