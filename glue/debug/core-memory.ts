/** A core's address space as a debugger sees it: past the caches and the bus, and in no time. */
import { hex32 } from "../../iss/bits.js";
import { InputError } from "../../iss/errors.js";
import { PAGE_BYTES } from "../../iss/memory/layout.js";
import { Payload } from "../../kernel/hardware/transport.js";
import type { Guest } from "../machine/guest.js";

/** It ends before the first byte that is not there, or that a read might change. */
export function peekMemory(guest: Guest, address: number, lengthBytes: number): Uint8Array {
  const { memory } = guest.processor.core;
  const bytes = new Uint8Array(Math.min(lengthBytes, 2 ** 32 - address));
  for (let done = 0; done < bytes.length;) {
    const at = address + done;
    const piece = memory.isRam(at) ? memory.read(at, PAGE_BYTES - (at % PAGE_BYTES)) : peekRestOfWord(guest, at);
    if (!piece) return bytes.subarray(0, done);
    bytes.set(piece.subarray(0, bytes.length - done), done);
    done += piece.length;
  }
  return bytes;
}

/** ROM can be written too. A register of a device acts as it does on the program's write. */
export function pokeMemory(guest: Guest, address: number, bytes: Uint8Array): void {
  const { memory } = guest.processor.core;
  if (memory.isRam(address)) return memory.write(address, bytes);
  const widthBytes = [4, 2, 1].find((width) => address % width === 0 && bytes.length % width === 0)!;
  const writers = Array.from({ length: bytes.length / widthBytes }, (_, index) =>
    writerAt(guest, address + index * widthBytes, widthBytes),
  );
  const items = Buffer.from(bytes);
  writers.forEach((write, index) => write(items.readUIntLE(index * widthBytes, widthBytes)));
  guest.wrapper.wakeIfSignalled();
}

function peekRestOfWord(guest: Guest, address: number): Uint8Array | undefined {
  const word = peekWord(guest, address - (address % 4));
  return word === undefined ? undefined : new Uint8Array(Int32Array.of(word).buffer, address % 4);
}

/** For the core's own timers. Their next event is left to end a sleep itself. */
function presentCycles({ processor, wrapper }: Guest): number {
  if (wrapper.state !== "asleep") return processor.cycles;
  return Math.max(processor.cycles, Math.min(wrapper.cycles, processor.core.exceptions.nextEventCycles - 1));
}

function peekWord(guest: Guest, address: number): number | undefined {
  const { processor, busView } = guest;
  const own = processor.core.privateBus?.peek(address, presentCycles(guest));
  const mapping = own === undefined ? busView?.map.find(address) : undefined;
  if (!mapping) return own;
  const range = mapping.target.foresee?.(address - mapping.baseAddress, busView!.number, 0);
  return range && range[0] === range[1] ? range[0] : undefined;
}

function writerAt(guest: Guest, address: number, widthBytes: number): (item: number) => void {
  const { processor, busView } = guest;
  const { privateBus } = processor.core;
  const cycles = presentCycles(guest);
  if (address < 2 ** 32 && privateBus?.peek(address - (address % 4), cycles) !== undefined)
    return (item) => privateBus.poke(address, widthBytes, item, cycles);
  const mapping = busView?.map.find(address);
  if (!mapping || mapping.target.direct) throw new InputError(`write to ${hex32(address)}, where there is no memory`);
  const payload = Object.assign(new Payload(), { command: "write", address, widthBytes, core: busView!.number });
  return (item) => {
    payload.data[0] = item;
    mapping.target.access(address - mapping.baseAddress, true, payload, 0);
  };
}
