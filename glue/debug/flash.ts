import { InputError } from "../../iss/errors.js";
import { MProfile } from "../../iss/m-profile/m-profile.js";
import type { Guest } from "../machine/guest.js";
import { readRegister, writeRegister } from "../machine/register-access.js";

const MAX_WRITTEN_BYTES = 64 * 2 ** 20;
/** What keeping a write costs, beyond its bytes. */
const WRITE_OVERHEAD_BYTES = 256;

interface Write {
  address: number;
  bytes: Uint8Array;
}

/**
 * Keeps the program that GDB has loaded into a processor over a reset, as flash would. The protocol has no word for
 * `load`; it shows as writes during one halt, with PC ending up inside them.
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

  /** `guests` are the processor's cores. */
  endHalt(guests: readonly Guest[]): void {
    const { writes } = this;
    [this.writes, this.writtenBytes] = [[], 0];
    for (const { processor } of writes.length > 0 ? guests : []) {
      const pc = readRegister(processor.core, "pc");
      // A patch of the next instruction is no program.
      if (writes.some(({ address, bytes }) => pc >= address && pc < address + bytes.length && bytes.length > 4))
        this.program = { writes, entry: processor.core.registers.location };
    }
  }

  /** For the cores of a new simulation. */
  restore(guests: readonly Guest[]): void {
    if (!this.program) return;
    const { memory } = guests[0].processor.core;
    for (const { address, bytes } of this.program.writes) {
      // The image may have been rebuilt for other addresses.
      if (memory.isRam(address) && memory.isRam(address + bytes.length - 1)) memory.write(address, bytes);
    }
    for (const { processor } of guests) {
      const { core } = processor;
      const control = core.exceptions instanceof MProfile ? core.exceptions.system.control : undefined;
      const stackPointer = control?.vectorOf(0);
      if (stackPointer !== undefined) writeRegister(core, "sp", stackPointer);
      core.registers.location = control?.vectorOf(1) ?? this.program.entry;
    }
  }
}
