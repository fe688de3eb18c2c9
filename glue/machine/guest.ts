import { isMProfile } from "../../iss/architecture.js";
import type { Core } from "../../iss/core.js";
import type { Image } from "../../iss/elf/image.js";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import type { AddressMap } from "../../kernel/hardware/bus/address-map.js";
import type { ImageIdentity, LoadOptions, PickOptions } from "../api.js";
import { identify } from "../image-file.js";
import { TrackedFunction } from "../picks/tracked.js";
import { findWithClones } from "../picks/clones.js";
import type { EquivalentsHost } from "../picks/equivalents.js";
import type { AccessGuard } from "../picks/module-instances.js";
import { resolvePicks, type Choice } from "../picks/resolve.js";
import { HeapWatch } from "../picks/trials/heap-watch.js";
import { Recorder } from "../profile/recorder.js";
import { writeFully } from "../semihosting/host-streams.js";
import type { Heap } from "./boot.js";
import type { CoreWrapper, Surroundings } from "./core-wrapper.js";
import { HostTraps } from "./host-traps.js";
import { Processor, type Pause, type Policy } from "./processor.js";
import type { Program } from "./program.js";
import type { Spread } from "./spread.js";
import { systemGuard } from "./system-guard.js";

export interface GuestSetup {
  name: string;
  core: Core;
  heap: Heap;
  program: Program;
  around: Surroundings;
  spread: Spread;
  onPlatform: boolean;
  options: LoadOptions;
}

/** One core with all that the host keeps for it: its engines, its traps and its picked functions. */
export class Guest {
  readonly processor: Processor;
  readonly wrapper: CoreWrapper;
  readonly traps: HostTraps;
  readonly recorder: Recorder | undefined;
  /** Every function, while candidates for annotation points are ranked. */
  readonly profiled: TrackedFunction[];
  picked: TrackedFunction[] = [];
  /** On a platform, equivalents must keep off the devices. */
  accessGuard: AccessGuard | undefined = undefined;
  /** On a platform: what it sees on the bus, and its number there. */
  busView: { map: AddressMap; number: number } | undefined = undefined;
  private annotated: TrackedFunction[] = [];
  private policy: Policy = "auto";
  private identity: ImageIdentity | undefined;

  constructor(readonly setup: GuestSetup) {
    const { name, core, heap, program, around, onPlatform, options } = setup;
    const { symbols } = program.image;
    this.traps = new HostTraps(core, symbols, {
      callHost: (operation, parameter) => program.call(this.processor, heap, operation, parameter),
      hostCallLog: () => this.processor.equivalents.trial?.hostCalls,
      isSettled: () => this.processor.isSettled,
      mayInteract: () => this.processor.mayInteractAt(core.cycles),
      annotate: () => this.wrapper.annotate(),
      onPlatform,
    });
    this.processor = new Processor(core, {
      serveTrap: this.traps.serve,
      abortsOnUnmapped: options.unmapped === "abort",
      // A Cortex-M has a timer of its own.
      spendsInterruptibly: onPlatform || isMProfile(core.cpu.architecture),
      isDecoupled: around.sync.quantum !== undefined,
      system: {
        clockHz: program.clockHz,
        print: (bytes) => bytes.forEach((byte) => program.semihost.writeConsole(byte)),
        onHardFault: ({ message, hint }, address) => {
          program.semihost.flush();
          const where = `${onPlatform ? ` on ${name}` : ""} at ${symbols.describe(address)}`;
          options.onWarning?.(printable(`HardFault${where}: ${message}${hint ? `; ${hint}` : ""}`));
        },
      },
    });
    this.processor.calls.symbols = symbols;
    this.wrapper = setup.spread.wrapCore(name, this.processor, program.clockHz, around);
    core.observer = this.recorder = options.profile ? new Recorder(core, symbols, this.processor.calls) : undefined;
    const ranksCandidates = options.profile && program.isLoadedImage && around.sync.quantum;
    this.profiled = ranksCandidates ? symbols.functions.map((each) => new TrackedFunction(each)) : [];
    this.configure();
  }

  get image(): Image {
    return this.setup.program.image;
  }

  identify(): ImageIdentity {
    return { ...(this.identity ??= identify(this.setup.program.imageName, this.image)) };
  }

  /** Changes nothing; `adopt` does. `onTurn` is the host's turn while an equivalent waits for the target. */
  async choose(options: PickOptions, onTurn: (pause: Pause) => void): Promise<Choice> {
    if (this.processor.debts.hasParked) {
      throw new InputError(
        `${printable(this.setup.name)} is inside an interrupted equivalent, so its picks cannot change now`,
      );
    }
    const choice = await resolvePicks(options, this.equivalentsHost(onTurn), () => this.identify());
    if (this.setup.options.profile && choice.picked.length > 0)
      throw new InputError("a profile is exact, so no function can be picked");
    return choice;
  }

  adopt({ policy, picked, equivalents }: Choice, verifies: boolean): void {
    const { processor } = this;
    this.picked = picked;
    this.policy = policy;
    this.traps.equivalents = equivalents;
    processor.equivalents.heap = verifies ? new HeapWatch(processor.core, this.image.symbols) : undefined;
    if (this.profiled.length === 0 || processor.cycles === 0) this.configure();
  }

  /** Makes annotation points of those of the functions that its image has. */
  annotateAt(patterns: readonly string[]): void {
    const { symbols } = this.image;
    const found = patterns.filter((pattern) => symbols.matchFunctions(pattern).length > 0);
    this.annotated = found
      .flatMap((pattern) => findWithClones(symbols, pattern))
      .map((symbol) => new TrackedFunction(symbol));
    this.configure();
  }

  private configure(): void {
    const locationOf = ({ symbol }: TrackedFunction): number => symbol.address | Number(symbol.thumb);
    const tracked = [
      ...this.annotated,
      ...(this.processor.equivalents.heap?.functions ?? []),
      ...this.profiled,
      ...this.picked,
    ];
    const functions = new Map(tracked.map((each) => [locationOf(each), each]));
    for (const each of this.annotated) functions.get(locationOf(each))!.onEntry = () => this.wrapper.annotate();
    this.processor.configure(this.policy, functions);
    const { program, core } = this.setup;
    this.wrapper.keepsLeadsShort = program.background === true && (functions.size > 0 || core.memory.isCached);
  }

  private equivalentsHost(onTurn: (pause: Pause) => void): EquivalentsHost {
    const { processor } = this;
    const { program, options } = this.setup;
    const { stderr = (bytes: Uint8Array): void => writeFully(2, bytes) } = options;
    return {
      core: processor.core,
      symbols: this.image.symbols,
      accessGuard: isMProfile(processor.core.cpu.architecture)
        ? systemGuard(processor.core, this.accessGuard)
        : this.accessGuard,
      runCallback: (target) => processor.runCallback(target, onTurn),
      // The cores of a processor would all say the same.
      onWarning: (line) => void (processor.core.place.index === 0 && options.onWarning?.(line)),
      onTrace: (line) => {
        program.semihost.flush();
        stderr(new TextEncoder().encode(`${line}\n`));
      },
    };
  }
}
