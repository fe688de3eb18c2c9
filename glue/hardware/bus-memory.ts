import type { TargetMemory } from "../../iss/memory/memory.js";
import type { DirectMemory, Payload, Response, Target, WaitStates } from "../../kernel/hardware/transport.js";
import type { MemoryDescription } from "../platform/description.js";

/** A region of target memory, as the masters of the bus see it. */
export class BusMemory implements Target {
  readonly name: string;
  readonly sizeBytes: number;
  readonly waits: WaitStates;
  readonly direct: DirectMemory;

  constructor(
    private readonly region: MemoryDescription,
    private readonly memory: TargetMemory,
  ) {
    ({ name: this.name, sizeBytes: this.sizeBytes, waits: this.waits } = region);
    this.direct = {
      read: (offset, lengthBytes) => memory.read(region.baseAddress + offset, lengthBytes),
      write: region.readOnly ? undefined : (offset, bytes) => memory.write(region.baseAddress + offset, bytes),
    };
  }

  access(offset: number, writes: boolean, { widthBytes, data }: Payload, beat: number): Response {
    const { memory, region } = this;
    const address = region.baseAddress + offset;
    if (!writes) data[beat] = itemsOf(memory, widthBytes)[address / widthBytes];
    else if (region.readOnly) return "command-error";
    else {
      store(memory, address, widthBytes, data[beat]);
      if (region.shared) for (const mirror of memory.mirrors) store(mirror, address, widthBytes, data[beat]);
    }
    return "ok";
  }

  foresee(offset: number): [number, number] {
    const word = this.memory.words[(this.region.baseAddress + offset) / 4] >>> 0;
    return [word, word];
  }
}

function itemsOf({ bytes, halfwords, words }: TargetMemory, widthBytes: number): Uint8Array | Uint16Array | Int32Array {
  return widthBytes === 4 ? words : widthBytes === 2 ? halfwords : bytes;
}

function store(memory: TargetMemory, address: number, widthBytes: number, value: number): void {
  itemsOf(memory, widthBytes)[address / widthBytes] = value;
  memory.code.noteWrite(address, widthBytes);
}
