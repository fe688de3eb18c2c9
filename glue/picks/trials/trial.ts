import { hex32 } from "../../../iss/bits.js";
import type { Core } from "../../../iss/core.js";
import { printable } from "../../../iss/elf/printable.js";
import type { SymbolTable } from "../../../iss/elf/symbols.js";
import { GuestFault } from "../../../iss/errors.js";
import { SP } from "../../../iss/instruction.js";
import { Slot } from "../../../iss/memory/layout.js";
import { slotOf } from "../call-registers.js";
import type { TrackedFunction } from "../tracked.js";
import type { StoreListener } from "../module-instances.js";
import { findFusedMultiply } from "./fused-multiply.js";
import type { HeapWatch } from "./heap-watch.js";
import { HostCallLog } from "./host-call-log.js";
import { Journal } from "./journal.js";

/** A push writes before it moves SP, and a C function that calls nothing uses this much without moving its own. */
const BELOW_STACK_POINTER_BYTES = 128;
/** Further down, SP is taken to be on another stack. */
const MAX_STACK_USE_BYTES = 2 ** 26;

/** How a call ended: `left` is by longjmp or an exception. */
export type Ending = "returned" | "left" | "exited";

const ENDINGS: Record<Ending, string> = { returned: "a return", left: "a jump out of it", exited: "an exit" };

/**
 * One call that runs both ways from the same state. The equivalent goes first, and is undone. The function's own code
 * then makes the real call.
 */
export class Trial {
  /** Whether the equivalent is still running. */
  dry = true;
  /** What the equivalent's calls back into the target took. */
  calledBackCycles = 0;
  readonly verifies: boolean;
  readonly hostCalls: HostCallLog;
  private readonly callNumber: number;
  private readonly startWords: Int32Array;
  private readonly restoreRegisters: () => void;
  private readonly startCycles: number;
  private readonly startInstructions: number;
  private readonly dryJournal: Journal;
  private readonly ownJournal: Journal;
  private dryEnding: Ending = "returned";
  private dryResult: number[] = [];
  private lowestStackPointer: number;

  /** Without a `heap` it only measures. */
  constructor(
    private readonly core: Core,
    readonly callee: TrackedFunction,
    private readonly heap: HeapWatch | undefined,
    private readonly symbols: SymbolTable | undefined,
  ) {
    const { memory, words } = core;
    const verifies = (this.verifies = heap !== undefined);
    heap?.begin();
    this.callNumber = callee.calls + 1;
    this.startWords = words.slice(0, Slot.next + 1);
    this.restoreRegisters = core.registers.snapshot();
    this.startCycles = core.cycles;
    this.startInstructions = core.instructions;
    this.lowestStackPointer = words[SP] >>> 0;
    const onWrite = verifies ? (): void => this.noteStackPointer(words[SP]) : undefined;
    this.dryJournal = memory.journal = new Journal(memory, onWrite);
    this.ownJournal = new Journal(memory, onWrite);
    this.hostCalls = new HostCallLog(memory, verifies, (...parts) => this.difference(...parts));
  }

  readonly noteEquivalentStore: StoreListener = (address, lengthBytes, stackPointer) => {
    if (this.verifies && stackPointer !== undefined) this.noteStackPointer(stackPointer.value);
    this.dryJournal.note(address, lengthBytes);
  };

  /** Puts the machine back at the function's entry. */
  undoEquivalent(ending: Ending): void {
    const { core } = this;
    this.dry = false;
    this.dryEnding = ending;
    this.dryResult = this.result();
    this.calledBackCycles = core.cycles - this.startCycles;
    this.dryJournal.undo();
    this.restoreRegisters();
    core.cycles = this.startCycles;
    core.instructions = this.startInstructions;
    core.memory.journal = this.verifies ? this.ownJournal : undefined;
    this.hostCalls.startReplay();
  }

  /** The function's own code has ended the call. Throws a `GuestFault` that names the first difference. */
  finish(ending: Ending): void {
    const { memory } = this.core;
    memory.journal = undefined;
    this.hostCalls.requireAllReplayed();
    if (!this.heap) return;
    const isFreed = this.heap.end();
    if (ending !== this.dryEnding) throw this.difference("the end", ENDINGS[ending], ENDINGS[this.dryEnding]);
    const { resultStart, stackArgumentBytes } = this.callee.native!.equivalent!.spec;
    const [own, dry] = [this.result(), this.dryResult].map(resultStart === 0 ? formatResult : formatFloatResult);
    if (ending === "returned" && own !== dry) throw this.difference("the return value", own, dry);
    if (ending === "exited") return;

    // After a jump out, the frames that it has left are dead too.
    const argumentsEnd = (this.startWords[SP] >>> 0) + stackArgumentBytes;
    const deadEnd = Math.max(argumentsEnd, ending === "left" ? this.core.words[SP] >>> 0 : 0);
    const deadStart = this.lowestStackPointer - BELOW_STACK_POINTER_BYTES;
    const found = this.dryJournal.firstDifference(
      this.ownJournal,
      (at) => (at >= deadStart && at < deadEnd) || isFreed(at),
    );
    if (!found) return;
    const byte = (value: number): string => `0x${value.toString(16).padStart(2, "0")}`;
    throw this.difference(
      `the byte at ${this.place(found.address)}`,
      byte(memory.bytes[found.address]),
      byte(found.undone),
    );
  }

  private result(): number[] {
    const { resultStart, resultWords, resultMask = -1 } = this.callee.native!.equivalent!.spec;
    return Array.from({ length: resultWords }, (_, index) => this.core.words[slotOf(resultStart + index)] & resultMask);
  }

  private noteStackPointer(value: number): void {
    const stackPointer = value >>> 0;
    const onThisStack = (this.startWords[SP] >>> 0) - stackPointer < MAX_STACK_USE_BYTES;
    if (stackPointer < this.lowestStackPointer && onThisStack) this.lowestStackPointer = stackPointer;
  }

  private place(address: number): string {
    const name = this.symbols?.describe(address) ?? hex32(address);
    if (name !== hex32(address)) return `${hex32(address)} (${name})`;
    const aboveStackBytes = address - (this.startWords[SP] >>> 0);
    const onStack = aboveStackBytes >= 0 && aboveStackBytes < 2 ** 20;
    return `${name} (${onStack ? `sp+0x${aboveStackBytes.toString(16)}, on the caller's stack` : "no symbol; the heap?"})`;
  }

  private difference(what: string, own: string, equivalent: string): GuestFault {
    const { symbol, native } = this.callee;
    const { file } = native!.equivalent!.spec;
    return new GuestFault(
      printable(
        `${symbol.name}, call ${this.callNumber}: ${what} is ${own} in the image, but ${equivalent} in ${file}`,
      ),
      this.hint(),
    );
  }

  private hint(): string | undefined {
    if (!this.verifies)
      return "fitted timing runs some calls both ways; correct the equivalent, or use another --timing";
    const fusing = this.symbols && findFusedMultiply(this.callee.symbol, this.core, this.symbols);
    return (
      fusing &&
      `${fusing.name} has a fused multiply-add (VFMA), which rounds once where an equivalent rounds twice; ` +
        "if that is the cause, build the image with -ffp-contract=off"
    );
  }
}

function formatFloatResult(words: number[]): string {
  return words.map((word, index) => `s${index}=${hex32(word)}`).join(" ");
}

function formatResult([low, high]: number[]): string {
  if (low === undefined) return "nothing";
  return high === undefined ? `${hex32(low)} (${low})` : hex32(high) + hex32(low).slice(2);
}
