import type { Halter } from "../../iss/halter.js";
import { addressOf, LR, type Instruction } from "../../iss/instruction.js";
import type { Guest } from "../machine/guest.js";
import { SEMIHOSTING_BREAKPOINT } from "../machine/host-traps.js";
import { nextAccess } from "./next-access.js";
import { NO_POINTS, type Points, type Watchpoint } from "./points.js";

/** `trap` is a BKPT of the program's own. Every halt comes before its instruction, as GDB expects on ARM. */
export type Hit =
  | { kind: "step" | "trap" }
  | { kind: "breakpoint"; address: number }
  | { kind: "watchpoint"; watchpoint: Watchpoint; address: number };

/** `free` never halts. */
export type Gait = "step" | "run" | "free";

/** Decides where one core halts. */
export class CoreHalter implements Halter {
  hit: Hit | undefined = undefined;
  /** Those of the latest run that was no step. */
  runPoints = NO_POINTS;
  /** Those that translated code avoids. */
  private nativeBreakpoints = NO_POINTS.breakpoints;
  private points = NO_POINTS;
  private gait: Gait = "free";
  private pacer: Guest | undefined = undefined;
  private watchesLoads = false;
  private releaseGuards: (() => void)[] = [];
  /** The instruction that it has last halted at, which may now run. A watchpoint can still halt it there once. */
  private passed = { location: 0, instructions: -1, withAccess: false };

  constructor(private readonly guest: Guest) {}

  get hasHalted(): boolean {
    return this.hit !== undefined;
  }

  /** Translated code tests no load. */
  get needsInterpreter(): boolean {
    return this.gait === "step" || this.watchesLoads || this.keepsPace;
  }

  /** Whether the core has left the place of its latest halt. */
  get hasMovedOn(): boolean {
    const { registers, instructions } = this.guest.processor.core;
    return !this.isPassed(registers.location, instructions);
  }

  /** A step that has to wait for an interrupt may take long, and the others need not crawl meanwhile. */
  private get keepsPace(): boolean {
    const state = this.pacer?.wrapper.state;
    return state !== undefined && state !== "asleep" && state !== "exited";
  }

  /** Before the simulation goes on. The `pacer` is another core that steps, which this one must not run ahead of. */
  release(gait: Gait, points: Points, pacer?: Guest): void {
    const { registers, instructions } = this.guest.processor.core;
    [this.hit, this.gait, this.points, this.pacer] = [undefined, gait, points, pacer];
    if (gait === "step" && this.hasMovedOn)
      this.passed = { location: registers.location, instructions, withAccess: false };
    if (gait === "run" && !pacer) this.runPoints = points;
    this.watchesLoads = points.watchpoints.some(({ kind }) => kind !== "write");
    // GDB takes its breakpoints out and puts them back around every step, which must not cost a translation.
    if (gait !== "step") this.prepareNativeCode();
  }

  breaksAt({ location }: Instruction): boolean {
    return this.points.breakpoints.has(addressOf(location));
  }

  holds(instruction: Instruction, cycles: number, instructions: number): boolean {
    const { processor, wrapper } = this.guest;
    if (this.gait === "free" || processor.unhaltableDepth > 0) return false;
    const hit = this.hitAt(instruction, instructions);
    if (!hit && !this.keepsPace) return false;
    // Devices and other cores catch up first, so that halts come in the order of time and show one moment.
    if (!wrapper.isOnTimeAt(cycles)) return true;
    if (!hit) return false;
    this.hit = hit;
    this.passed = { location: instruction.location, instructions, withAccess: hit.kind === "watchpoint" };
    return true;
  }

  private isPassed(location: number, instructions: number): boolean {
    return instructions === this.passed.instructions && location === this.passed.location;
  }

  private hitAt(instruction: Instruction, instructions: number): Hit | undefined {
    const { location, action } = instruction;
    if (this.isPassed(location, instructions)) return this.passed.withAccess ? undefined : this.watchHitAt(instruction);
    if (this.gait === "step" && isPlaceToStand(instruction)) return { kind: "step" };
    if (this.breaksAt(instruction)) return { kind: "breakpoint", address: addressOf(location) };
    if (action.kind === "breakpoint" && action.comment !== SEMIHOSTING_BREAKPOINT) return { kind: "trap" };
    return this.watchHitAt(instruction);
  }

  private watchHitAt(instruction: Instruction): Hit | undefined {
    const { watchpoints } = this.points;
    const access = watchpoints.length > 0 ? nextAccess(this.guest.processor.core, instruction) : undefined;
    if (!access) return undefined;
    const watchpoint = watchpoints.find(
      ({ kind, address, sizeBytes }) =>
        (kind === "access" || (kind === "write" ? access.writes : access.reads)) &&
        access.address < address + sizeBytes &&
        address < access.address + access.sizeBytes,
    );
    return watchpoint && { kind: "watchpoint", watchpoint, address: Math.max(access.address, watchpoint.address) };
  }

  private prepareNativeCode(): void {
    const { core, translator } = this.guest.processor;
    const [old, { breakpoints, watchpoints }] = [this.nativeBreakpoints, this.points];
    this.nativeBreakpoints = breakpoints;
    if (old.size !== breakpoints.size || [...old].some((address) => !breakpoints.has(address))) {
      translator.forgetCodeAround(({ instructions }) =>
        instructions.some(({ location }) => old.has(addressOf(location)) !== breakpoints.has(addressOf(location))),
      );
    }
    for (const release of this.releaseGuards) release();
    this.releaseGuards = watchpoints.map(({ address, sizeBytes }) => core.memory.code.guard(address, sizeBytes));
  }
}

/** Neither the second half of Thumb's BL nor a Cortex-M's EXC_RETURN is an instruction to a user. */
function isPlaceToStand({ action }: Instruction): boolean {
  return action.kind !== "exceptionReturn" && !(action.kind === "branch" && action.base === LR);
}
