/** The memory around a random program, and the addresses in it that are worth pointing at. */
import { isMProfile, type Architecture } from "../../../iss/architecture.js";
import { WINDOW_BYTES } from "../../../iss/memory/layout.js";
import { machineCode } from "../encoder.js";
import type { Random } from "../random.js";

/** The first window holds the code. Some sets can be told by a mask and some cannot; some wrap or cross 2 GiB. */
const WINDOW_SETS = [[0], [0], [0], [0, 1], [0, 2], [8, 0], [0, 3], [15, 0], [0, 2, 4], [8, 7, 0], [2], [9, 10]];

const EDGE_BYTES = 0x2400;
const CODE_OFFSET = 0x8000;
const NEAR_BYTES = 0x20000;

/** Each handler goes on with the program. An interrupt stays masked until the program unmasks it. */
export const HANDLERS = machineCode(
  "e1b0f00e movs pc, lr",
  "e1b0f00e movs pc, lr @ undefined",
  "e1b0f00e movs pc, lr @ software interrupt",
  "e1000070 hlt @ prefetch abort",
  "ea000006 b 0x30 @ data abort",
  "e1000070 hlt",
  "eaffffff b 0x1c @ IRQ",
  "e14fd000 mrs sp, spsr @ FIQ",
  "e38dd0c0 orr sp, sp, #0xc0",
  "e161f00d msr spsr_c, sp",
  "e25ef004 subs pc, lr, #4",
  "e1000070 hlt",
  "e14fd000 mrs sp, spsr",
  "e31d0020 tst sp, #0x20",
  "025ef004 subseq pc, lr, #4",
  "e25ef006 subs pc, lr, #6",
);

export class World {
  readonly ram: number[];
  readonly codeAddress: number;
  readonly dataAddress: number;
  readonly stackAddress: number;
  /** How often a rule of well-behaved code is broken. */
  readonly wildness: number;
  codeBytes = 0x400;

  constructor(
    private readonly random: Random,
    readonly architecture: Architecture,
  ) {
    // A Cortex-M needs its vectors, and keeps the last windows for itself.
    const sets = WINDOW_SETS.filter((set) => !isMProfile(architecture) || (set.includes(0) && !set.includes(15)));
    this.ram = random.pick(sets).map((window) => window * WINDOW_BYTES);
    this.codeAddress = this.ram[0] + CODE_OFFSET + 4 * random.below(1024);
    this.dataAddress = random.pick(this.ram) + 0x12000;
    this.stackAddress = random.pick(this.ram) + 0x1c000;
    this.wildness = random.pick([0, 0.01, 0.03, 0.1]);
  }

  /** Where nearly all stores land, as [address, length]. */
  get comparedRanges() {
    return this.ram.flatMap((base) => [
      [base, NEAR_BYTES],
      [base + WINDOW_BYTES - 2 * EDGE_BYTES, 2 * EDGE_BYTES],
    ]);
  }

  pointer() {
    return this.random.chance(3 * this.wildness) ? this.awkwardAddress() : this.dataAddress + 4 * this.random.below(64);
  }

  stackPointer() {
    return this.random.chance(5 * this.wildness) ? this.awkwardAddress() : this.stackAddress - 8 * this.random.below(8);
  }

  index() {
    return this.random.chance(3 * this.wildness) ? this.random.below(80) - 16 : 4 * this.random.below(16);
  }

  private awkwardAddress() {
    const { random } = this;
    const distance = 4 * random.below(random.pick([4, 20, 300, EDGE_BYTES / 4]));
    const unaligned = random.pick([0, 0, 0, 0, 0, 1, 2, 3]);
    const edge = random.pick(this.ram) + random.pick([0, WINDOW_BYTES]);
    const places = [
      this.dataAddress + distance + random.below(4),
      edge + distance,
      edge - distance,
      this.codeAddress - distance,
      this.codeAddress + this.codeBytes + distance,
      this.codeAddress + 4 * random.below(this.codeBytes / 4),
      // The simulator's own window is one of these.
      random.pick([6, 7]) * WINDOW_BYTES + distance,
    ];
    return (random.pick(places) + unaligned) >>> 0;
  }
}
