/** A simulation that a debugger halts, steps and resets. Cores are known by their index. */
import { InputError } from "../../iss/errors.js";
import { UnmappedAccess } from "../../iss/memory/memory.js";
import type { RunOptions, RunReport } from "../api.js";
import type { Ending } from "../machine/runner.js";
import type { Simulation } from "../simulation.js";
import type { Hit } from "./core-halter.js";
import { peekMemory, pokeMemory } from "./core-memory.js";
import { DebuggedCore } from "./debugged-core.js";
import { Flash } from "./flash.js";
import { hasWatchpoint, NO_POINTS, unite, type Points } from "./points.js";

/** A core without an action runs too, as time is the same for all, but its halts are not told. */
export type Action = "step" | "continue" | undefined;

/** After `end`, the state can be looked at, and only a reset goes on. */
export type Stop = { core: number } & (
  Hit | { kind: "interrupt" } | { kind: "end"; report: RunReport; isBadAddress: boolean }
);

export class Debuggee {
  cores: DebuggedCore[] = [];
  /** Breakpoints and watchpoints are about the program that this core runs. */
  focus: number;
  stop: Stop;
  private simulation!: Simulation;
  private runSeconds = 0;
  /** By processor. */
  private readonly flashes: Flash[];

  /** `reload` makes the simulation anew. The `limits` hold from each reset. */
  constructor(
    simulation: Simulation,
    private readonly reload: () => Promise<Simulation>,
    private readonly limits: RunOptions,
  ) {
    this.adopt(simulation);
    this.focus = this.cores.findIndex(({ guest }) => guest.setup.program.isLoadedImage);
    this.stop = { kind: "step", core: this.focus };
    this.flashes = simulation.machine.programs.map(() => new Flash());
  }

  /** As a report would have it. */
  get cycles(): number {
    return this.simulation.machine.wrapper.cycles;
  }

  readMemory(core: number, address: number, lengthBytes: number): Uint8Array {
    return peekMemory(this.cores[core].guest, address, lengthBytes);
  }

  writeMemory(core: number, address: number, bytes: Uint8Array): void {
    const { guest } = this.cores[core];
    const flash = this.flashes[this.simulation.machine.programs.indexOf(guest.setup.program)];
    flash.requireRoom(bytes.length);
    pokeMemory(guest, address, bytes);
    if (guest.processor.core.memory.isRam(address)) flash.note(address, bytes);
  }

  /** `actions` has one for each core, and at least one that is defined. */
  async resume(actions: readonly Action[], points: Points, signal: AbortSignal): Promise<Stop> {
    if (this.stop.kind === "end") return this.stop;
    this.endHalt();
    let stop = this.replay(actions, points) ?? (await this.run(actions, points, signal));
    const { core } = stop;
    if (stop.kind === "interrupt" && this.cores[core].isWithinInstruction) {
      const finish = actions.map((_, index): Action => (index === core ? "step" : undefined));
      stop = await this.run(finish, NO_POINTS, undefined);
      if (stop.kind === "step") stop = { kind: "interrupt", core };
    }
    for (const { guest } of this.cores) guest.wrapper.dropSpeculation();
    return (this.stop = stop);
  }

  /** Nothing changes if the image cannot be loaded. */
  async reset(): Promise<void> {
    const simulation = await this.reload();
    if (
      simulation.machine.guests.length !== this.cores.length ||
      simulation.machine.programs.length !== this.flashes.length
    )
      throw new InputError("the platform no longer has the same cores");
    this.endHalt();
    for (const { semihost } of this.simulation.machine.programs) semihost.close();
    this.adopt(simulation);
    this.flashes.forEach((flash, index) => flash.restore(this.coresOf(index)));
    this.stop = { kind: "step", core: this.focus };
  }

  /** Runs to the end without halts. */
  async detach(): Promise<RunReport> {
    if (this.stop.kind === "end") return this.stop.report;
    for (const { halter } of this.cores) halter.release("free", NO_POINTS);
    return this.conclude(await this.advance(this.limits.signal));
  }

  async kill(): Promise<RunReport> {
    return this.stop.kind === "end" ? this.stop.report : this.conclude({ outcome: "interrupted", resumable: false });
  }

  private adopt(simulation: Simulation): void {
    [this.simulation, this.runSeconds] = [simulation, 0];
    this.cores = simulation.machine.guests.map((guest) => new DebuggedCore(guest));
  }

  private coresOf(processor: number): DebuggedCore[] {
    return this.cores.filter(({ guest }) => guest.setup.program === this.simulation.machine.programs[processor]);
  }

  private endHalt(): void {
    this.flashes.forEach((flash, index) => flash.endHalt(this.coresOf(index)));
  }

  /** While GDB steps one core over a breakpoint, it cannot hear of another one's. That is made up for here. */
  private replay(actions: readonly Action[], points: Points): Stop | undefined {
    const resumed = this.cores.filter((_, index) => actions[index] !== undefined);
    const behind = this.cores.findIndex((core, index) => core.shownRegisters && actions[index] === "step");
    for (const core of resumed) core.shownRegisters = undefined;
    if (behind >= 0) return { kind: "step", core: behind };
    for (const core of resumed) {
      const { untold, halter } = core;
      const index = this.cores.indexOf(core);
      core.untold = undefined;
      if (!untold || actions[index] === "step" || !isAmong(untold.hit, points)) continue;
      if (halter.hasMovedOn) core.shownRegisters = untold.registers;
      return { ...untold.hit, core: index };
    }
    return undefined;
  }

  private async run(actions: readonly Action[], points: Points, signal: AbortSignal | undefined): Promise<Stop> {
    const { cores } = this;
    const pacer = cores.find((_, index) => actions[index] === "step")?.guest;
    for (;;) {
      cores.forEach(({ halter, untold }, index) => {
        const own = this.pointsOf(index, points);
        if (actions[index] === "step") halter.release("step", own);
        else if (actions[index]) halter.release("run", own, pacer);
        // The breakpoint that GDB steps over is out for now.
        else if (pacer) halter.release("run", untold ? NO_POINTS : unite(own, halter.runPoints), pacer);
        else halter.release("free", NO_POINTS);
      });
      const ending = await this.advance(signal);
      const halted = cores.findIndex(({ halter }) => halter.hasHalted);
      if (halted < 0) return this.stopAfter(ending, actions, signal);
      const hit = cores[halted].halter.hit!;
      if (actions[halted]) return { ...hit, core: halted };
      cores[halted].keepForLater(hit);
    }
  }

  /** Another processor has another program at the same addresses, but may share memory. */
  private pointsOf(index: number, points: Points): Points {
    const [{ guest }, focused] = [this.cores[index], this.cores[this.focus].guest];
    if (guest.identify().sha256 === focused.identify().sha256) return points;
    const watchpoints = points.watchpoints.filter(({ address }) =>
      guest.processor.core.memory.regions.some(
        ({ shared, baseAddress, sizeBytes }) => shared && address >= baseAddress && address < baseAddress + sizeBytes,
      ),
    );
    return { ...NO_POINTS, watchpoints };
  }

  private async stopAfter(ending: Ending, actions: readonly Action[], signal: AbortSignal | undefined): Promise<Stop> {
    const { guests, wrapper } = this.simulation.machine;
    const { outcome, resumable, fault } = ending;
    const preferred = [...(fault ? [wrapper.cores.indexOf(wrapper.current)] : []), this.stop.core, ...guests.keys()];
    const core = preferred.find((index) => actions[index] !== undefined)!;
    if (outcome === "interrupted" && resumable && signal?.aborted) return { kind: "interrupt", core };
    return { kind: "end", core, report: await this.conclude(ending), isBadAddress: fault instanceof UnmappedAccess };
  }

  private async advance(signal: AbortSignal | undefined): Promise<Ending> {
    const { timeoutSeconds } = this.limits;
    const startMs = performance.now();
    const ending = await this.simulation.advance({
      ...this.limits,
      signal,
      timeoutSeconds: timeoutSeconds && Math.max(0, timeoutSeconds - this.runSeconds),
    });
    this.runSeconds += (performance.now() - startMs) / 1000;
    return ending;
  }

  private conclude(ending: Ending): Promise<RunReport> {
    return this.simulation.conclude({ ...ending, resumable: false });
  }
}

function isAmong(hit: Hit, points: Points): boolean {
  if (hit.kind === "breakpoint") return points.breakpoints.has(hit.address);
  return hit.kind !== "watchpoint" || hasWatchpoint(points, hit.watchpoint);
}
