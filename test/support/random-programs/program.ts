/** Random whole programs. They need not end or make sense: the test stops and restarts them. */
import { isMProfile } from "../../../iss/architecture.js";
import { LR, PC, SP } from "../../../iss/instruction.js";
import { Mode } from "../../../iss/registers.js";
import { ALWAYS } from "../encoder.js";
import type { Random } from "../random.js";
import { Assembler, Label } from "./assembler.js";
import { COUNTER, INDEX, POINTER, Straight } from "./straight.js";
import type { World } from "./world.js";

const [NOT_EQUAL, PLUS, GREATER] = [1, 5, 12];
const SCRATCH = 3;

interface Routine {
  entry: Label;
  thumb: boolean;
  /** The labels of its blocks. */
  blocks: Label[];
  /** What it pushes; a leaf may push nothing. */
  saved: number;
  frameWords: number;
}

/** A word that the program rewrites, by flipping some of its bits. */
interface Patch {
  address: number;
  bits: number;
}

export class Program {
  readonly assembler: Assembler;
  readonly routines: Routine[];
  readonly patches: Patch[] = [];
  readonly bytes: Buffer;
  private readonly straight: Straight;
  private readonly mixed: boolean;

  constructor(
    private readonly random: Random,
    private readonly world: World,
  ) {
    this.assembler = new Assembler(world.codeAddress, world.architecture);
    this.straight = new Straight(random, world.wildness, world.architecture);
    const thumbShare = isMProfile(world.architecture) ? 1 : random.pick([0, 0, 1, 0.5]);
    this.mixed = thumbShare === 0.5;
    const count = 1 + random.below(6);
    this.routines = Array.from({ length: count }, (_, index) => {
      const leaf = index > 0 && random.chance(index / count);
      return {
        entry: new Label(),
        thumb: random.chance(thumbShare),
        blocks: Array.from({ length: 1 + random.below(leaf ? 3 : 10) }, () => new Label()),
        saved: leaf ? 0 : (1 << LR) | (1 << COUNTER) | (random.word() & 0xd0),
        frameWords: random.pick([0, 0, 2, 16, 100]),
      };
    });
    for (const routine of this.routines) this.writeRoutine(routine);
    world.codeBytes = this.assembler.address - world.codeAddress;
    this.bytes = this.assembler.bytes();
  }

  private writeRoutine(routine: Routine) {
    const { assembler: code, random } = this;
    code.thumb = routine.thumb;
    code.place(routine.entry);
    if (routine.saved) code.push(routine.saved);
    if (routine.frameWords) code.adjustStack(-routine.frameWords);
    routine.blocks.forEach((label, index) => {
      code.place(label);
      for (let count = random.below(5); count > 0; count--) this.writeStatement(routine, 0);
      this.writeEnding(routine, index);
    });
    // The first routine is the main loop.
    if (routine === this.routines[0]) code.branch(routine.blocks[0]);
    else this.writeExit(routine);
    code.flushPool();
  }

  private writeStatement(routine: Routine, depth: number): void {
    const { assembler: code, random, world } = this;
    const body = () => {
      for (let count = 1 + random.below(3); count > 0; count--) this.writeStatement(routine, depth + 1);
    };
    const nests = Number(depth < 2);
    random.weighted<() => unknown>([
      [20, () => this.writeStraight()],
      [code.hasThumb2 ? 6 : 0, () => this.writeItBlock()],
      [code.hasThumb2 ? 0.5 : 0, () => this.writeExclusive()],
      [code.hasThumb2 ? 2 : 0, () => this.writeUnaligned()],
      [routine.saved ? 4 : 0, () => this.writeCall(routine)],
      [2 * nests, () => this.writeSkip(body)],
      [1 * nests, () => this.writeCountedLoop(body)],
      [1 * nests, () => this.writeStackUse(body)],
      [2, () => this.writeLiteral(random.below(5), random.value())],
      [1, () => this.writeLiteral(POINTER, world.pointer())],
      [0.5, () => this.writeLiteral(INDEX, world.index())],
      [10 * world.wildness, () => this.writeRewrite()],
      [10 * world.wildness, () => this.writeSystem()],
      [5 * world.wildness, () => (code.load(SCRATCH, () => world.stackPointer()), code.move(SP, SCRATCH))],
      [5 * world.wildness, () => code.adjustStack(random.pick([-1, 1]) * this.stackWords())],
      [this.mixed ? 0.5 : 0, () => this.writeOtherState()],
    ])();
  }

  private writeStraight() {
    const { assembler: code, straight } = this;
    const word = straight.next(code.thumb);
    if (this.random.chance(0.2)) {
      const bits = (word ^ straight.next(code.thumb)) << (8 * (code.address % 4));
      this.patches.push({ address: code.address - (code.address % 4), bits });
    }
    code.instruction(word);
  }

  private writeItBlock() {
    const { random } = this;
    const [f, length] = [random.below(ALWAYS + 1), 1 + random.below(4)];
    const end = 16 >> length;
    this.assembler.emit("it", { f, m: (f === ALWAYS ? 0 : random.below(16) & -end) | end });
    const inside = Array.from({ length }, () => new Label());
    for (const label of inside) {
      this.assembler.place(label);
      if (random.chance(5 * this.world.wildness)) this.assembler.emit(random.pick(["swi", "mrs"]), { s: 16 });
      else this.writeStraight();
    }
    // A jump into the block runs its rest without conditions.
    if (random.chance(0.1)) this.assembler.branch(random.pick(inside), random.below(ALWAYS));
  }

  /** At an address that changes from one run to the next. */
  private writeUnaligned() {
    const { assembler: code, random } = this;
    code.emit("sbfx/ubfx", { U: 1, n: random.below(6), d: SCRATCH, w: 3 });
    const kind = random.pick([{ z: 2, L: 1 }, { z: 2 }, { z: 1, L: 1, S: random.below(2) }, { z: 1 }]);
    code.emit("ldr/str.w register", { ...kind, n: POINTER, m: SCRATCH, t: random.below(4) });
  }

  private writeExclusive() {
    this.assembler.emit("ldrex", { n: POINTER, t: 0 });
    this.writeStraight();
    this.assembler.emit("strex", { n: POINTER, t: 0, d: 1 });
  }

  private writeLiteral(rd: number, value: number) {
    const slot = this.assembler.load(rd, () => value);
    const bits = rd < COUNTER ? this.random.value() : 4;
    this.patches.push({
      bits,
      get address() {
        return slot.location;
      },
    });
  }

  private writeSkip(body: () => void) {
    const after = new Label();
    const { assembler: code, random } = this;
    const test = { N: random.below(2), n: random.below(6) };
    // Like a branch, it goes somewhere nearer if it does not reach.
    if (code.hasThumb2 && random.chance(0.3))
      code.emit("cbz/cbnz", (pc) => ({ ...test, i: Math.max(0, after.location - pc) >> 1 }));
    else code.branch(after, random.below(ALWAYS));
    body();
    this.assembler.place(after);
  }

  private writeCountedLoop(body: () => void) {
    const { assembler: code, random } = this;
    const rounds = 1 + random.below(6);
    code.push(1 << COUNTER);
    code.load(COUNTER, () => rounds);
    const head = code.place();
    body();
    code.decrement(COUNTER);
    code.branch(head, random.pick([NOT_EQUAL, PLUS, GREATER]));
    code.pop(1 << COUNTER);
  }

  private stackWords() {
    return this.random.pick(this.assembler.thumb ? [1, 8, 127] : [1, 8, 255, 768, 1024, 1280]);
  }

  private writeStackUse(body: () => void) {
    const { assembler: code, random } = this;
    const [list, words] = [1 + random.below(255), this.stackWords()];
    const pushes = random.chance(0.5);
    if (pushes) code.push(list);
    else code.adjustStack(-words);
    body();
    if (pushes) code.pop(list);
    else code.adjustStack(words);
  }

  /** Mostly a later one, so that recursion is the exception. */
  private calleeOf(caller: Routine) {
    const later = this.routines.slice(this.routines.indexOf(caller) + 1);
    if (this.random.chance(this.world.wildness)) return this.random.pick(this.routines);
    return this.random.pick(later) as Routine | undefined;
  }

  private writeCall(caller: Routine) {
    const { assembler: code, random } = this;
    const callee = this.calleeOf(caller);
    if (!callee) return;
    if (callee.thumb === code.thumb && random.chance(0.8)) return code.call(callee.entry, this.straight.condition());
    if (callee.thumb !== code.thumb && code.architecture === "ARMv5TE" && random.chance(0.6))
      return code.callOtherState(callee.entry);
    code.load(SCRATCH, () => callee.entry.location);
    const other = this.calleeOf(caller) ?? callee;
    this.writeSkip(() => code.load(SCRATCH, () => other.entry.location));
    code.callRegister(SCRATCH);
  }

  private writeRewrite() {
    const { assembler: code, random, patches } = this;
    // Patches are still being added, so the choice waits. It is often the instruction that comes next.
    const choice = random.pick([patches.length, random.word()]);
    const patch = () => patches[choice % patches.length] ?? { address: this.world.dataAddress, bits: 1 };
    code.load(0, () => patch().address);
    code.load(1, () => patch().bits);
    code.access(true, 2, 0);
    code.toggle(2, 1);
    random.pick([
      () => code.access(false, 2, 0),
      () => code.emit("ldm/stm", { U: 1, n: 0, l: 1 << 2 }),
      () => (code.thumb ? code.emit("ldrh/strh", { d: 2 }) : code.emit("swp", { d: 1, m: 2 })),
    ])();
  }

  private writeSystem() {
    const { assembler: code, random } = this;
    const c = this.straight.condition();
    if (isMProfile(code.architecture) && random.chance(0.6)) return code.emit("cps", { D: random.below(2), f: 2 });
    if (code.thumb || random.chance(0.3)) {
      const undefinedWord = code.thumb ? 0xde00 : 0xe7f000f0;
      return random.chance(0.5) ? code.emit("swi", { c }) : code.word(() => undefinedWord);
    }
    const mode = random.pick([Mode.system, Mode.system, Mode.supervisor, Mode.fiq]);
    code.emit("msr immediate", { c, f: 1, i: mode | random.pick([0, 0, 0x40, 0x80]) });
  }

  private writeOtherState() {
    const { assembler: code } = this;
    for (let change = 0; change < 2; change++) {
      const target = new Label();
      if (code.thumb) code.align();
      else code.load(SCRATCH, () => target.location);
      code.exchange(code.thumb ? PC : SCRATCH);
      code.align();
      code.thumb = !code.thumb;
      code.place(target);
      this.writeStraight();
    }
  }

  /** Branches to any block make loops that nest, overlap and have several entries. */
  private writeEnding(routine: Routine, index: number) {
    const { assembler: code, random } = this;
    const { blocks } = routine;
    const later = () => random.pick(blocks.slice(index + 1));
    const elsewhere = random.pick(this.routines.filter(({ thumb }) => thumb === code.thumb));
    const hasLater = Number(index + 1 < blocks.length);
    random.weighted<() => void>([
      [2, () => {}],
      [4 * hasLater, () => code.branch(later(), random.below(ALWAYS))],
      [2 * hasLater, () => (code.branch(later()), code.flushPool())],
      [1, () => code.branch(random.pick(blocks), random.below(ALWAYS))],
      [routine.saved ? 2 : 0.3, () => (code.decrement(COUNTER), code.branch(random.pick(blocks), GREATER))],
      [1.5 * hasLater, () => this.writeTable(() => (random.chance(0.2) ? random.pick(blocks) : later()))],
      [routine === this.routines[0] ? 0 : 1.5, () => this.writeSkip(() => (this.writeExit(routine), code.flushPool()))],
      [10 * this.world.wildness, () => code.branch(random.pick(elsewhere.blocks), random.below(ALWAYS))],
    ])();
  }

  private writeTable(target: () => Label) {
    const { assembler: code, random } = this;
    const bits = 1 + random.below(3);
    const targets = Array.from({ length: 2 ** bits }, target);
    const table = new Label();
    const holdsBranches = !code.thumb && random.chance(0.5);
    if (code.hasThumb2 && random.chance(0.6)) return this.writeTableBranch(bits, targets);
    if (code.thumb) {
      code.emit("shift", { t: 0, a: 32 - bits, m: random.below(6), d: SCRATCH });
      code.emit("shift", { t: 1, a: 30 - bits, m: SCRATCH, d: SCRATCH });
      code.load(2, () => table.location);
      code.emit("ldr/str register", { L: 1, m: SCRATCH, n: 2, d: SCRATCH });
      code.move(PC, SCRATCH);
    } else {
      code.emit("alu immediate", { n: random.below(6), d: SCRATCH, i: 2 ** bits - 1 });
      const fields = { c: this.straight.condition(), n: PC, d: PC, m: SCRATCH, a: 2 };
      if (holdsBranches) code.emit("alu register", { ...fields, o: 4 });
      else code.emit("ldr/str register", { ...fields, P: 1, U: 1, L: 1 });
      code.branch(target());
    }
    code.align();
    table.location = code.address;
    for (const label of targets) {
      if (holdsBranches) code.branch(label);
      else code.word(() => label.location, "data");
    }
    code.flushPool();
  }

  /** TBB and TBH only go forward, so they lead to branches. */
  private writeTableBranch(bits: number, targets: Label[]) {
    const { assembler: code, random } = this;
    const H = random.below(2);
    code.emit("sbfx/ubfx", { U: 1, n: random.below(6), d: SCRATCH, w: bits - 1 });
    code.emit("tbb/tbh", { n: PC, H, m: SCRATCH });
    const [table, cases] = [code.address, targets.map(() => new Label())];
    const entry = (index: number) => (cases[index].location - table) >> 1;
    for (let index = 0; index < cases.length; index += 2 - H)
      code.word(() => entry(index) | (H ? 0 : entry(index + 1) << 8));
    targets.forEach((target, index) => (code.place(cases[index]), code.branch(target)));
    code.flushPool();
  }

  private writeExit(routine: Routine) {
    const { assembler: code, random } = this;
    const { saved, frameWords } = routine;
    if (frameWords) code.adjustStack(frameWords);
    const kept = saved & ~(1 << LR);
    if (saved && (!this.mixed || code.architecture !== "ARMv4T") && random.chance(0.4))
      return code.pop(kept | (1 << PC));
    if (saved && !code.thumb) code.pop(saved);
    if (saved && code.thumb) {
      code.pop(kept);
      code.pop(1 << SCRATCH);
      if (random.chance(0.5)) return code.exchange(SCRATCH);
      code.move(LR, SCRATCH);
    }
    const callee = this.calleeOf(routine);
    const through = (target: Label) => code.load(SCRATCH, () => target.location);
    const anywhere = random.pick(random.pick(this.routines).blocks);
    random.weighted<() => unknown>([
      [6, () => code.exchange(LR)],
      [this.mixed ? 0 : 2, () => code.move(PC, LR)],
      [
        1,
        () => (code.exchange(LR, code.thumb ? ALWAYS : random.below(ALWAYS)), this.writeStraight(), code.exchange(LR)),
      ],
      [callee?.thumb === code.thumb ? 2 : 0, () => code.branch(callee!.entry)],
      [callee ? 1 : 0, () => (through(callee!.entry), code.exchange(SCRATCH))],
      [
        Math.sign(this.world.wildness),
        () => (this.writeSkip(() => (through(anywhere), code.move(LR, SCRATCH))), code.exchange(LR)),
      ],
    ])();
  }
}
