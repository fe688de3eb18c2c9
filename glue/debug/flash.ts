import { InputError } from "../../iss/errors.js";
import { addressOf } from "../../iss/instruction.js";
import { systemOf, writeRegister } from "../machine/register-access.js";
import type { DebuggedCore } from "./debugged-core.js";

const MAX_WRITTEN_BYTES = 64 * 2 ** 20;
/** What keeping a write costs, beyond its bytes. */
const WRITE_OVERHEAD_BYTES = 256;

interface Write {
  address: number;
  bytes: Uint8Array;
}

/**
 * Keeps the program that GDB has loaded into a processor over a reset, as flash would. The protocol has no word for
 * `load`; it shows as writes during one halt, with PC sent into them or still at the start.
 */
export class Flash {
  private writes: Write[] = [];
  private writtenBytes = 0;
  private program: { writes: Write[]; entry: number } | undefined = undefined;

  /** Before a write to memory. */
  requireRoom(lengthBytes: number): void {
    if (this.writtenBytes + lengthBytes + WRITE_OVERHEAD_BYTES > MAX_WRITTEN_BYTES)
      throw new InputError(`at most ${MAX_WRITTEN_BYTES / 2 ** 20} MiB can be written during one halt`);
  }

  note(address: number, bytes: Uint8Array): void {
    this.writtenBytes += bytes.length + WRITE_OVERHEAD_BYTES;
    this.writes.push({ address, bytes: new Uint8Array(bytes) });
  }

  /** `cores` are the processor's. */
  endHalt(cores: readonly DebuggedCore[]): void {
    const { writes } = this;
    [this.writes, this.writtenBytes] = [[], 0];
    for (const { guest, hasWrittenPc } of cores) {
      const { registers, instructions } = guest.processor.core;
      const pc = addressOf(registers.location);
      const isInside = writes.some(({ address, bytes }) => pc >= address && pc < address + bytes.length);
      if (isInside && (hasWrittenPc || instructions === 0)) this.program = { writes, entry: registers.location };
    }
  }

  /** For the cores of a new simulation. */
  restore(cores: readonly DebuggedCore[]): void {
    if (!this.program) return;
    const { memory } = cores[0].guest.processor.core;
    for (const { address, bytes } of this.program.writes) {
      // The image may have been rebuilt for other addresses.
      if (memory.isRam(address) && memory.isRam(address + bytes.length - 1)) memory.write(address, bytes);
    }
    for (const { guest } of cores) {
      const { core } = guest.processor;
      const control = systemOf(core)?.control;
      const stackPointer = control?.vectorOf(0);
      if (stackPointer !== undefined) writeRegister(core, "sp", stackPointer);
      core.registers.location = control?.vectorOf(1) ?? this.program.entry;
    }
  }
}
