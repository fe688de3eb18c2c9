import type { ResourceMask } from "../../../iss/usage.js";
import { FlagForm } from "../flag-forms.js";
import type { Charge } from "../probes.js";
import { covers, type Checked } from "./shared-checks.js";

/** What is known, while translating, about the guest's state at one point of the code. */
export class State {
  /** What is in locals. */
  resident: ResourceMask = 0;
  /** What is only in locals: the core's state in memory is out of date. */
  dirty: ResourceMask = 0;
  /** Of resident registers. */
  constants: (number | undefined)[] = [];
  /** Of resident flags. */
  flagForms: number[] = [FlagForm.value, FlagForm.value, FlagForm.value, FlagForm.value];
  /** How far SP may be from a value that was checked. */
  stackDriftBytes: Range = UNCHECKED;
  /** By register. */
  checked: (Checked | undefined)[] = [];
  /** The filter entry of the line that the instruction cache is known to have. */
  fetchedLine: number | undefined = undefined;
  isFpuReady = false;
  /** Spent, but not yet taken from the counter. */
  cycles = 0;
  instructions = 0;
  /** For an observer: what has not yet been counted. */
  charges: Charge | undefined = undefined;

  copy(): State {
    const copy = new State();
    copy.resident = this.resident;
    copy.dirty = this.dirty;
    copy.constants = this.constants.slice();
    copy.flagForms = this.flagForms.slice();
    copy.stackDriftBytes = this.stackDriftBytes;
    copy.checked = this.checked.slice();
    copy.fetchedLine = this.fetchedLine;
    copy.isFpuReady = this.isFpuReady;
    copy.cycles = this.cycles;
    copy.instructions = this.instructions;
    copy.charges = this.charges;
    return copy;
  }

  /** Keeps only the facts that also hold in `other`. */
  meet(other: State): void {
    this.resident &= other.resident;
    this.dirty = (this.dirty | other.dirty) & this.resident;
    this.constants = this.constants.map((value, register) =>
      this.resident & (1 << register) && value === other.constants[register] ? value : undefined,
    );
    this.checked = this.checked.map((each, register) =>
      each && covers(other.checked[register], each) ? each : undefined,
    );
    if (this.fetchedLine !== other.fetchedLine) this.fetchedLine = undefined;
    this.isFpuReady &&= other.isFpuReady;
    const [mine, theirs] = [this.stackDriftBytes, other.stackDriftBytes];
    this.stackDriftBytes = { low: Math.min(mine.low, theirs.low), high: Math.max(mine.high, theirs.high) };
  }
}

export interface Range {
  readonly low: number;
  readonly high: number;
}

export const UNCHECKED: Range = { low: -Infinity, high: Infinity };
