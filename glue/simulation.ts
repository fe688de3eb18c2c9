import type { Image } from "../iss/elf/image.js";
import { printable } from "../iss/elf/printable.js";
import { GuestFault, InputError } from "../iss/errors.js";
import { Kernel } from "../kernel/sldl/kernel.js";
import type { Fit, ImageIdentity, LoadOptions, Outcome, PickOptions, Profile, RegisterName } from "./api.js";
import type { RunOptions, RunReport, Simulator } from "./api.js";
import { identify } from "./image-file.js";
import { boot, DEFAULT_CPU } from "./machine/boot.js";
import { HostTraps } from "./machine/host-traps.js";
import { Processor, type Policy } from "./machine/processor.js";
import { readRegister, writeRegister } from "./machine/register-access.js";
import { Runner, type Ending } from "./machine/runner.js";
import { Wrapper } from "./machine/wrapper.js";
import {
  checkAddress,
  checkBytes,
  checkChoice,
  checkInteger,
  checkLoadOptions,
  checkPickOptions,
  checkRunOptions,
} from "./options.js";
import { TrackedFunction } from "./picks/call-tracker.js";
import type { EquivalentsHost } from "./picks/equivalents.js";
import { buildFit } from "./picks/fitted/fit.js";
import { resolvePicks } from "./picks/resolve.js";
import { reportPicks, warnOfUncalled } from "./picks/summary.js";
import { HeapWatch } from "./picks/trials/heap-watch.js";
import { buildProfile } from "./profile.js";
import { writeFully } from "./semihosting/host-streams.js";
import { Semihost } from "./semihosting/semihost.js";

const DEFAULT_CLOCK_HZ = 100e6;
/** Each takes some tens of milliseconds at most. */
const SLICE_CYCLES = { exact: 4_000_000, lockstep: 250_000 };
const STATUSES: Partial<Record<Outcome, number>> = { "cycle-limit": 124, timeout: 124, fault: 126, interrupted: 130 };

/** One image on one processor. */
export class Simulation implements Simulator {
  private readonly cpu: string;
  private readonly clockHz: number;
  private readonly semihost: Semihost;
  private readonly traps: HostTraps;
  private readonly processor: Processor;
  private readonly wrapper: Wrapper;
  private readonly profiled: TrackedFunction[];
  private picked: TrackedFunction[] = [];
  private identity: ImageIdentity | undefined;
  private runner: Runner | undefined;
  private hostSeconds = 0;
  private finalReport: RunReport | undefined;

  constructor(
    private readonly name: string,
    private readonly image: Image,
    private readonly options: LoadOptions,
  ) {
    checkLoadOptions(options);
    this.cpu = options.cpu?.toLowerCase() ?? DEFAULT_CPU;
    this.clockHz = options.clockHz ?? DEFAULT_CLOCK_HZ;
    const { core, heap } = boot(image, this.cpu, options.ram ?? []);
    const { memory } = core;
    const target = {
      read: memory.read.bind(memory),
      write: memory.write.bind(memory),
      requireRam: memory.requireRam.bind(memory),
      cycles: () => this.processor.cycles,
      clockHz: this.clockHz,
      heap,
    };
    // The folder is left out, as start-up code would take longer over a longer path.
    this.semihost = new Semihost(target, { ...options, image, programName: name.replace(/^.*[/\\]/s, "") });
    this.traps = new HostTraps(core, image.symbols, this.semihost, () => this.processor.equivalents.trial?.hostCalls);
    this.processor = new Processor(core, {
      serveTrap: this.traps.serve,
      abortsOnUnmapped: options.unmapped === "abort",
    });
    this.processor.calls.symbols = image.symbols;
    this.wrapper = new Wrapper(new Kernel(), this.processor, this.clockHz, options.sync === "lockstep");
    this.profiled = options.profile ? image.symbols.functions.map((symbol) => new TrackedFunction(symbol)) : [];
    this.configure("auto");
  }

  async pick(options: PickOptions): ReturnType<Simulator["pick"]> {
    checkPickOptions(options);
    this.requireIdle();
    const { policy, picked, equivalents } = await resolvePicks(options, this.equivalentsHost(), () => this.identify());
    if (this.options.profile && picked.length > 0)
      throw new InputError("a profile is exact, so no function can be picked");
    this.requireIdle();
    this.picked = picked;
    this.traps.equivalents = equivalents;
    this.processor.equivalents.heap = options.verify
      ? new HeapWatch(this.processor.core, this.image.symbols)
      : undefined;
    if (!this.options.profile || this.processor.cycles === 0) this.configure(policy);
    return picked.map(({ symbol, native }) => ({
      name: symbol.name,
      engine: native!.engine,
      timing: native!.estimator.mode,
    }));
  }

  async run(options: RunOptions = {}): Promise<RunReport> {
    checkRunOptions(options);
    this.requireIdle();
    if (this.finalReport) return structuredClone(this.finalReport);
    const { wrapper, processor, semihost } = this;
    const sliceCycles = SLICE_CYCLES[this.options.sync ?? "exact"];
    const hasEquivalents = this.traps.equivalents.length > 0;
    this.runner = new Runner({ wrapper, processor, semihost, sliceCycles, hasEquivalents }, options);
    try {
      const ending = await this.runner.run();
      this.hostSeconds += this.runner.hostSeconds;
      const report = await this.report(ending);
      if (ending.resumable) return report;
      semihost.close();
      this.finalReport = structuredClone(report);
      return report;
    } finally {
      this.runner = undefined;
    }
  }

  profile(): Profile {
    if (!this.options.profile) throw new InputError("load the image with the option `profile` to get a profile");
    return buildProfile(this.processor, this.profiled, this.identify());
  }

  fit(): Fit {
    return buildFit(this.picked, this.identify());
  }

  readRegister(name: RegisterName): number {
    return readRegister(this.processor.core.registers, name);
  }

  writeRegister(name: RegisterName, value: number): void {
    writeRegister(this.processor.core.registers, name, value);
  }

  readMemory(address: number, lengthBytes: number): Uint8Array {
    this.requireRam(address, lengthBytes);
    return this.processor.core.memory.read(address, lengthBytes).slice();
  }

  writeMemory(address: number, bytes: Uint8Array): void {
    checkBytes("what is written", bytes);
    this.requireRam(address, bytes.length);
    this.processor.core.memory.write(address, bytes);
  }

  addressOf(symbol: string): number {
    const [address, ...others] = new Set(this.image.symbols.findSymbols(symbol).map((found) => found.address));
    if (address === undefined) throw new InputError(`the image has no symbol "${printable(symbol)}"`);
    if (others.length === 0) return address;
    throw new InputError(`the image has several symbols "${printable(symbol)}"; say which, as in file.c:name`);
  }

  setInterrupt(line: "irq" | "fiq", asserted: boolean): void {
    checkChoice("the interrupt line", line, ["irq", "fiq"]);
    this.processor.core.setInterrupt(line, asserted);
  }

  private configure(policy: Policy): void {
    const tracked = [...(this.processor.equivalents.heap?.functions ?? []), ...this.profiled, ...this.picked];
    this.processor.configure(
      policy,
      new Map(tracked.map((each) => [each.symbol.address | Number(each.symbol.thumb), each])),
    );
  }

  private equivalentsHost(): EquivalentsHost {
    const { processor, semihost } = this;
    const { stderr = (bytes: Uint8Array): void => writeFully(2, bytes) } = this.options;
    return {
      core: processor.core,
      symbols: this.image.symbols,
      runCallback: (target) => processor.runCallback(target, (pause) => this.runner!.turnInCallback(pause)),
      onWarning: (line) => this.options.onWarning?.(line),
      onTrace: (line) => {
        semihost.flush();
        stderr(new TextEncoder().encode(`${line}\n`));
      },
    };
  }

  private async report({ outcome, fault }: Ending): Promise<RunReport> {
    const { processor, traps } = this;
    const { core } = processor;
    if (outcome === "exited" && traps.exit?.message) this.options.onWarning?.(traps.exit.message);
    const uncalled = outcome === "exited" && warnOfUncalled(this.picked);
    if (uncalled) this.options.onWarning?.(uncalled);
    return {
      format: 1,
      kind: "run",
      image: this.identify(),
      cpu: this.cpu,
      clockHz: this.clockHz,
      outcome,
      exitCode: STATUSES[outcome] ?? traps.exit!.status,
      cycles: processor.cycles,
      instructions: core.instructions,
      nativeInstructions: processor.translator.instructions,
      hostSeconds: this.hostSeconds,
      translationSeconds: processor.translator.hostSeconds,
      ...reportPicks(this.picked, processor.calls, processor.cycles),
      ...(processor.equivalents.heap && { verifiedCalls: processor.equivalents.verifiedCalls }),
      ...(fault && {
        fault: await (await import("./faults/fault-report.js")).reportFault(fault, core, this.image.symbols),
      }),
    };
  }

  private identify(): ImageIdentity {
    return { ...(this.identity ??= identify(this.name, this.image)) };
  }

  private requireIdle(): void {
    if (this.runner) throw new InputError("the simulator is running; await `run` first");
  }

  private requireRam(address: number, lengthBytes: number): void {
    checkAddress(address);
    checkInteger("a length", lengthBytes, 0, 2 ** 32);
    try {
      this.processor.core.memory.requireRam(address, lengthBytes, "read");
    } catch (error) {
      throw error instanceof GuestFault ? new InputError(error.message.replace(/^read from/, "access to")) : error;
    }
  }
}
