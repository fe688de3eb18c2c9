import { Area } from "./layout.js";
import type { TargetMemory } from "./memory.js";

/** The log's first word is the offset of its next entry, or 0 while it is off. An entry is an address and its old word. */
export const UNDO_ENTRY_BYTES = 8;
/** A cycle stores at most one word. The rest is room for the last instruction, and for those that are tried twice. */
const ENTRIES_PER_CYCLE = 4;
const LOG_BYTES = Area.codeMarks - Area.undoLog;

/** The old contents of what a core has stored, kept by both engines. It needs a memory made with `logsStores`. */
export class UndoLog {
  private readonly log: Int32Array;

  constructor(private readonly memory: TargetMemory) {
    this.log = new Int32Array(memory.wasm.buffer, memory.privateBase + Area.undoLog, LOG_BYTES / 4);
  }

  get isOn(): boolean {
    return this.log[0] !== 0;
  }

  /** How long the core can go on before the log might be full. */
  get roomCycles(): number {
    return Math.floor((LOG_BYTES - this.log[0]) / UNDO_ENTRY_BYTES / ENTRIES_PER_CYCLE);
  }

  start(): void {
    this.log[0] = UNDO_ENTRY_BYTES;
  }

  stop(): void {
    this.log[0] = 0;
  }

  note(address: number, count: number): void {
    const { log } = this;
    if (log[0] === 0) return;
    for (let index = 0; index < count; index++, log[0] += UNDO_ENTRY_BYTES) {
      const wordAddress = (address & ~3) + 4 * index;
      log[log[0] >> 2] = wordAddress;
      log[(log[0] >> 2) + 1] = this.memory.words[wordAddress >>> 2];
    }
  }

  /** Puts everything back, and stops. */
  undo(): void {
    const { log, memory } = this;
    for (let index = (log[0] >> 2) - 2; index > 0; index -= 2) {
      memory.words[log[index] >>> 2] = log[index + 1];
      memory.code.noteWrite(log[index] >>> 0, 4);
    }
    this.stop();
  }
}
