import type { Image } from "../../iss/elf/image.js";
import type { TargetMemory } from "../../iss/memory/memory.js";
import type { LoadOptions, PickOptions } from "../api.js";
import { Semihost, type SemihostResult, type SemihostTarget } from "../semihosting/semihost.js";
import type { Heap } from "./boot.js";
import type { Processor } from "./processor.js";

export interface ProgramSetup {
  imageName: string;
  image: Image;
  memory: TargetMemory;
  cpu: string;
  clockHz: number;
  /** Whether it is the image that was given to `load`. */
  isLoadedImage: boolean;
  /** The platform's choice for it. */
  pick?: PickOptions;
  background?: boolean;
}

/** An image in its memory. The cores that run it share its open files. */
export class Program implements ProgramSetup {
  declare readonly imageName: string;
  declare readonly image: Image;
  declare readonly memory: TargetMemory;
  declare readonly cpu: string;
  declare readonly clockHz: number;
  declare readonly isLoadedImage: boolean;
  declare readonly pick?: PickOptions;
  declare readonly background?: boolean;
  readonly semihost: Semihost;
  private readonly target: SemihostTarget;
  private caller!: Processor;

  constructor(setup: ProgramSetup, options: LoadOptions) {
    Object.assign(this, setup);
    const { memory, clockHz, image, imageName } = setup;
    this.target = {
      read: memory.read.bind(memory),
      write: memory.write.bind(memory),
      requireRam: memory.requireRam.bind(memory),
      cycles: () => this.caller.cycles,
      clockHz,
      heap: { heapBase: 0, heapLimit: 0, stackBase: 0, stackLimit: 0 },
    };
    // The folder is left out, as start-up code would take longer over a longer path.
    this.semihost = new Semihost(this.target, { ...options, image, programName: imageName.replace(/^.*[/\\]/s, "") });
  }

  call(caller: Processor, heap: Heap, operation: number, parameter: number): SemihostResult {
    this.caller = caller;
    this.target.heap = heap;
    return this.semihost.call(operation, parameter);
  }
}
