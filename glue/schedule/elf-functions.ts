/** Runs functions of an image for the tasks, natively, and counts their cycles. */
import { printable } from "../../iss/elf/printable.js";
import { GuestFault, InputError } from "../../iss/errors.js";
import { SP, type Location } from "../../iss/instruction.js";
import { OsFault } from "../../kernel/os/fault.js";
import type { TaskKit } from "../../kernel/os/task-api.js";
import { readImage } from "../image-file.js";
import { ExitInCallback } from "../machine/equivalent-calls.js";
import type { Guest } from "../machine/guest.js";
import { bareMachine } from "../machine/machine.js";
import { callingTarget } from "../picks/aapcs.js";
import { TrackedFunction } from "../picks/tracked.js";
import type { ScheduleOptions } from "../schedule-api.js";
import type { TaskSet } from "./description.js";
import { withHostStreams, type Outputs } from "./outputs.js";

const MAX_START_UP_CYCLES = 2e9;

export type ImageSetting = Pick<TaskSet, "image" | "clockHz" | "durationNs">;

/** For an isolated task. What its start-up prints has been printed once already. */
export async function loadCopy(
  setting: ImageSetting,
  options: ScheduleOptions,
  isOutOfTime: () => boolean,
): Promise<TaskKit["call"]> {
  let outputs: Partial<Outputs> = {};
  const call = await loadFunctions(
    setting,
    {
      root: options.root,
      stdout: (bytes) => outputs.stdout?.(bytes),
      stderr: (bytes) => outputs.stderr?.(bytes),
      onWarning: (line) => outputs.onWarning?.(line),
    },
    isOutOfTime,
  );
  outputs = withHostStreams(options);
  return call;
}

export async function loadFunctions(
  { image, clockHz, durationNs }: ImageSetting,
  options: ScheduleOptions,
  isOutOfTime: () => boolean,
): Promise<TaskKit["call"]> {
  const { path, args, cpu, readyAt, pick } = image!;
  const { root, stdout, stderr, onWarning } = options;
  const [guest] = bareMachine(
    path,
    readImage(path).image,
    { kind: "exact" },
    { args, cpu, clockHz, root, stdout, stderr, onWarning },
    // The start-up code of firmware for a platform asks for the number of its core.
    { onPlatform: true },
  ).guests;
  const { processor } = guest;
  const { core } = processor;
  runStartUp(guest, readyAt);

  let [running, endCycles] = ["", 0];
  const onTurn = (): void => {
    if (core.cycles > endCycles || isOutOfTime()) throw new OsFault(`${running} takes longer than the whole schedule`);
  };
  guest.adopt(await guest.choose(pick, onTurn), false);
  const entries = new Map<string, Location>();
  return (name, ...values) => {
    if (!entries.has(name)) entries.set(name, entryOf(guest, name));
    const startCycles = core.cycles;
    [running, endCycles] = [name, startCycles + (durationNs * clockHz) / 1e9];
    const signature = { params: values.map(() => "i32" as const), result: "i32" as const };
    try {
      const result = callingTarget(core, signature, () => processor.runCallback(entries.get(name)!, onTurn))(
        ...values,
      ) as number;
      const cycles = core.cycles - startCycles;
      return { result, cycles, ns: (cycles * 1e9) / clockHz };
    } catch (error) {
      if (error instanceof ExitInCallback)
        throw new OsFault(`${name} has ended the program, with status ${guest.traps.exit!.status}`);
      const where = guest.image.symbols.describe((core.registers.location & ~1) >>> 0);
      throw error instanceof GuestFault
        ? new OsFault(`a call of ${name} has faulted in ${where}: ${error.message}`)
        : error;
    } finally {
      guest.setup.program.semihost.flush();
    }
  };
}

function entryOf({ image: { symbols } }: Guest, name: string): Location {
  const [symbol, other] = symbols.findFunctions(name);
  if (other) throw new InputError(printable(`"${name}" fits both ${symbol.name} and ${other.name}`));
  return symbol.address | Number(symbol.thumb);
}

/** The C library and the program's globals are then ready, and later calls use the stack below that point. */
function runStartUp(guest: Guest, readyAt: string): void {
  const { processor, image, setup } = guest;
  const entry = entryOf(guest, readyAt);
  const arrival = new Error();
  const tracked = new TrackedFunction(image.symbols.functionAt((entry & ~1) >>> 0)!);
  tracked.onCall = () => {
    throw arrival;
  };
  processor.configure("auto", new Map([[entry, tracked]]));
  let problem: string;
  try {
    let pause;
    while (processor.cycles < MAX_START_UP_CYCLES && pause !== "exit")
      pause = processor.run(MAX_START_UP_CYCLES - processor.cycles);
    problem = pause === "exit" ? "has exited" : `has run for ${MAX_START_UP_CYCLES} cycles`;
  } catch (error) {
    if (error === arrival) return void (processor.core.words[SP] &= ~7);
    if (!(error instanceof GuestFault)) throw error;
    problem = `has faulted (${error.message})`;
  } finally {
    setup.program.semihost.flush();
  }
  throw new InputError(
    printable(`${setup.program.imageName} ${problem} before it reached ${readyAt}; see the image's readyAt`),
  );
}
