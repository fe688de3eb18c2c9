/** Lays out code with labels and literal pools, and spells the idioms of control flow in either instruction set. */
import { isMProfile, type Architecture } from "../../../iss/architecture.js";
import { rotateRight } from "../../../iss/bits.js";
import type { Fields } from "../../../iss/encodings/encoding.js";
import { LR, PC, SP } from "../../../iss/instruction.js";
import { ALWAYS, encode } from "../encoder.js";

/** Its location is odd in Thumb code. */
export class Label {
  location = NaN;
}

export interface Item {
  address: number;
  kind: "arm" | "thumb" | "thumb32" | "data";
  /** Called once all labels are placed. */
  value: () => number;
}

const Opcode = { eor: 1, sub: 2, add: 4, mov: 13 };

/** The fields of BL and B.W for an offset in halfwords. */
const far = (i: number) => ({ i, S: i >> 23, J: ~(i >> 22) ^ (i >> 23), K: ~(i >> 21) ^ (i >> 23) });

export class Assembler {
  readonly items: Item[] = [];
  thumb = false;
  private pool: [Label, Item["value"]][] = [];

  constructor(
    public address: number,
    readonly architecture: Architecture = "ARMv4T",
  ) {
    this.thumb = isMProfile(architecture);
  }

  get hasThumb2() {
    return this.architecture.startsWith("ARMv7");
  }

  instruction(word: number) {
    this.word(() => word, this.kindOf(word));
  }

  private kindOf(word: number) {
    return this.thumb ? (word >>> 16 === 0 ? "thumb" : "thumb32") : "arm";
  }

  place(label = new Label()) {
    label.location = this.address + Number(this.thumb);
    return label;
  }

  word(value: Item["value"], kind: Item["kind"] = this.thumb ? "thumb" : "arm") {
    this.items.push({ address: this.address, kind, value });
    this.address += kind === "thumb" ? 2 : 4;
  }

  /** `fields` may be a function of what the instruction reads from PC. */
  emit(name: string, fields: Fields | ((pcValue: number) => Fields) = {}) {
    const { thumb, address } = this;
    const pcValue = address + (thumb ? 4 : 8);
    this.word(
      () => encode(thumb, name, typeof fields === "function" ? fields(pcValue) : fields),
      this.kindOf(encode(thumb, name)),
    );
  }

  align() {
    if (this.address % 4 !== 0) this.move(8, 8);
  }

  /** Returns the literal's label. */
  load(rd: number, value: Item["value"]) {
    const slot = new Label();
    this.pool.push([slot, value]);
    if (this.thumb) this.emit("ldr literal", (pc) => ({ d: rd, i: (slot.location - (pc - (pc % 4))) / 4 }));
    else
      this.emit("ldr/str", (pc) => ({
        P: 1,
        U: +(slot.location >= pc),
        L: 1,
        n: PC,
        d: rd,
        i: Math.abs(slot.location - pc),
      }));
    return slot;
  }

  flushPool() {
    this.align();
    for (const [slot, value] of this.pool.splice(0)) {
      slot.location = this.address;
      this.word(value, "data");
    }
  }

  /** A Thumb branch that does not reach its target goes somewhere nearer, which is as good a test. */
  branch(target: Label, c = ALWAYS) {
    if (!this.thumb) return this.emit("b/bl", (pc) => ({ c, i: (target.location - pc) >> 2 }));
    if (this.hasThumb2 && this.address % 3 === 0) {
      const near = (i: number) => ({ c, i, J: i >> 17, K: i >> 18, S: i >> 19 });
      return this.emit(c === ALWAYS ? "b.w" : "b.w conditional", (pc) =>
        (c === ALWAYS ? far : near)((target.location - pc) >> 1),
      );
    }
    this.emit(c === ALWAYS ? "b" : "b conditional", (pc) => ({ c, i: (target.location - pc) >> 1 }));
  }

  call(target: Label, c = ALWAYS) {
    if (!this.thumb) return this.emit("b/bl", (pc) => ({ c, L: 1, i: (target.location - pc) >> 2 }));
    if (isMProfile(this.architecture)) {
      if (this.hasThumb2 && c !== ALWAYS) this.emit("it", { f: c, m: 8 });
      return this.emit("bl", (pc) => far((target.location - pc) >> 1));
    }
    this.emit("bl first half", (pc) => ({ i: (target.location - pc) >> 12 }));
    this.emit("bl second half", (pc) => ({ i: (target.location - (pc - 2)) >> 1 }));
  }

  /** ARMv5's BLX to the other instruction set. */
  callOtherState(target: Label) {
    const base = this.thumb ? (this.address + 4) & ~3 : this.address + 8;
    const offset = () => target.location - base;
    if (!this.thumb) return this.word(() => 0xfa000000 | ((offset() & 2) << 23) | ((offset() >> 2) & 0xffffff));
    this.emit("bl first half", () => ({ i: offset() >> 12 }));
    this.word(() => 0xe800 | ((offset() >> 1) & 0x7fe));
  }

  callRegister(rm: number) {
    if (this.architecture !== "ARMv4T")
      return this.instruction(this.thumb ? encode(true, "blx", { m: rm }) : 0xe12fff30 | rm);
    if (!this.thumb) {
      this.move(LR, PC);
      return this.exchange(rm);
    }
    const [veneer, call] = [new Label(), new Label()];
    this.branch(call);
    this.place(veneer);
    this.exchange(rm);
    this.place(call);
    this.call(veneer);
  }

  exchange(m: number, c = ALWAYS) {
    this.emit("bx", { c, m });
  }

  move(d: number, m: number, c = ALWAYS) {
    if (this.thumb) this.emit("alu high", { o: 2, d, m });
    else this.emit("alu register", { c, o: Opcode.mov, d, m });
  }

  /** Sets the flags. */
  decrement(d: number) {
    this.emit("alu immediate", { o: this.thumb ? 3 : Opcode.sub, S: 1, d, n: d, i: 1 });
  }

  toggle(d: number, m: number) {
    this.emit("alu register", { o: Opcode.eor, d, n: d, m });
  }

  /** Up to 127 words in Thumb state, and in ARM state up to 255, or a multiple of 256. */
  adjustStack(words: number) {
    const size = Math.abs(words);
    if (this.thumb) return this.emit("add/sub sp", { o: Number(words < 0), i: size });
    const immediate = size < 256 ? { r: 15, i: size } : { r: 11, i: size / 256 };
    this.emit("alu immediate", { o: words < 0 ? Opcode.sub : Opcode.add, d: SP, n: SP, ...immediate });
  }

  push(list: number) {
    if (this.thumb) this.emit("push", { l: list, R: list >> LR });
    else this.emit("ldm/stm", { P: 1, W: 1, n: SP, l: list });
  }

  pop(list: number, c = ALWAYS) {
    if (this.thumb) this.emit("pop", { l: list, R: list >> PC });
    else this.emit("ldm/stm", { c, U: 1, W: 1, L: 1, n: SP, l: list });
  }

  access(loads: boolean, d: number, n: number) {
    this.emit("ldr/str", { P: 1, U: 1, L: Number(loads), d, n });
  }

  bytes() {
    const start = this.items[0].address;
    const bytes = Buffer.alloc(this.address - start);
    for (const { address, kind, value } of this.items) {
      if (kind === "thumb") bytes.writeUInt16LE(value(), address - start);
      else if (kind === "thumb32") bytes.writeInt32LE(rotateRight(value(), 16), address - start);
      else bytes.writeUInt32LE(value() >>> 0, address - start);
    }
    return bytes;
  }
}
