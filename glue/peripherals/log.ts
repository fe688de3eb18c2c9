import { hex32 } from "../../iss/bits.js";
import { printable } from "../../iss/elf/printable.js";
import type { LoadOptions, PeripheralReport, PeripheralUse, PollReport, UnmappedReport } from "../api.js";
import type { Program } from "../machine/program.js";

const MAX_UNMAPPED = 256;
const MAX_POLLS = 16;

/** What a run has done with peripherals that have no model. Each entry is also a warning. */
export class PeripheralLog {
  /** Each is called when a limit has stopped the run. */
  readonly onLimit: (() => void)[] = [];
  private readonly unmapped = new Map<number, UnmappedReport>();
  private readonly polls = new Map<number, PollReport>();
  private unlistedAccesses = 0;

  constructor(
    private readonly programs: readonly Program[],
    private readonly onWarning: LoadOptions["onWarning"],
  ) {}

  /** Whether an unmapped access there would give a warning. */
  isNews(address: number): boolean {
    return this.unlistedAccesses === 0 && !this.unmapped.has(address);
  }

  /** `describe` is only called for news. */
  noteUnmapped(address: number, writes: boolean, describe: () => PeripheralUse): void {
    if (this.isNews(address) && this.unmapped.size < MAX_UNMAPPED) {
      const use = describe();
      this.unmapped.set(address, { ...use, reads: 0, writes: 0 });
      const [verb, effect] = writes ? ["writes to", "is ignored"] : ["reads", "gives zero"];
      this.warn(printable(`${nameOf(use)} ${verb} the unmapped ${hex32(address)}, which ${effect}`));
    }
    const entry = this.unmapped.get(address);
    if (entry) entry[writes ? "writes" : "reads"]++;
    else if (this.unlistedAccesses++ === 0)
      this.warn(`only the first ${MAX_UNMAPPED} unmapped peripheral addresses are listed`);
  }

  /** For further reads of an unmapped address. */
  countReads(address: number, count: number): void {
    const entry = this.unmapped.get(address);
    if (entry) entry.reads += count;
    else this.unlistedAccesses += count;
  }

  notePoll(use: PeripheralUse, reads: number, stub: string | undefined): void {
    if (this.polls.has(use.address) || this.polls.size === MAX_POLLS) return;
    const word = hex32(use.address & ~3);
    const [what, remedy] =
      stub === undefined
        ? [
            "reads as zero",
            `add to a platform the device { type: stub, base: ${word}, size: 4, options: { default: VALUE } }`,
          ]
        : [`is in the stub ${stub}`, `set devices.${stub}.options.values.${word}=VALUE`];
    const poll = `${nameOf(use)} has polled ${hex32(use.address)}, which ${what}, ${reads} times`;
    const hint = `${poll}; if it waits for a value, ${remedy}`;
    this.polls.set(use.address, { ...use, hint });
    this.warn(printable(hint));
  }

  report(): PeripheralReport | undefined {
    const { unmapped, polls, unlistedAccesses } = this;
    if (unmapped.size + polls.size === 0) return undefined;
    return structuredClone({ unmapped: [...unmapped.values()], unlistedAccesses, polls: [...polls.values()] });
  }

  private warn(line: string): void {
    for (const { semihost } of this.programs) semihost.flush();
    this.onWarning?.(line);
  }
}

function nameOf({ core, function: name = "the guest" }: PeripheralUse): string {
  return core === undefined ? name : `${name} (${core})`;
}
