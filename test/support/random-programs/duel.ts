/** Runs one random program on the interpreter and on another engine, and compares them wherever they stop. */
import { isDeepStrictEqual } from "node:util";
import type { Disassembler } from "../../../glue/disassembler.js";
import { MeanEstimator } from "../../../glue/picks/estimators.js";
import { TrackedFunction } from "../../../glue/picks/tracked.js";
import type { Guest } from "../../../glue/machine/guest.js";
import { buildProfile } from "../../../glue/profile/build.js";
import { hex32 } from "../../../iss/bits.js";
import { isMProfile } from "../../../iss/architecture.js";
import { cpuNamed } from "../../../iss/cpus.js";
import type { MProfile } from "../../../iss/m-profile/m-profile.js";
import { Slot } from "../../../iss/memory/layout.js";
import { SpanIndex } from "../../../iss/elf/spans.js";
import type { FunctionSymbol, SymbolTable } from "../../../iss/elf/symbols.js";
import { LR, SP } from "../../../iss/instruction.js";
import { Mode } from "../../../iss/registers.js";
import { expectConsistent } from "../profiles.js";
import { Random } from "../random.js";
import { Rig, type RigOptions } from "../rig.js";
import { cortexStart } from "./cortex-start.js";
import { Program } from "./program.js";
import { COUNTER, INDEX, POINTER } from "./straight.js";
import { HANDLERS, World } from "./world.js";

const EPISODES = 10;
const STOPS_PER_EPISODE = 8;

export interface Challenger extends Pick<RigOptions, "policy" | "hotRuns" | "cpu"> {
  /** Picks some of the routines, whose calls and cycles are then compared too. */
  picks?: boolean;
  /** With wait states, caches and devices. */
  timed?: boolean;
  /** Compares their profiles too. */
  profiled?: boolean;
}

export class Duel {
  readonly rigs: [reference: Rig, challenger: Rig];
  private readonly random: Random;
  private readonly world: World;
  private readonly program: Program;
  private readonly tracked = new Map<Rig, TrackedFunction[]>();

  constructor(
    private readonly seed: number,
    challenger: Challenger,
    private readonly disassemble: Disassembler,
  ) {
    const random = (this.random = new Random(seed));
    const world = (this.world = new World(random, cpuNamed(challenger.cpu ?? "arm7tdmi").architecture));
    this.program = new Program(random, world);
    const options = {
      ram: world.ram,
      cpu: challenger.cpu,
      abortsOnUnmapped: random.chance(0.8),
      timingSeed: challenger.timed ? seed : undefined,
      symbols: challenger.profiled ? this.symbols() : undefined,
    };
    this.rigs = [new Rig({ ...options, policy: "none" }), new Rig({ ...options, ...challenger })];

    const data = new Uint8Array(Uint32Array.from({ length: 256 }, () => random.value()).buffer);
    const imageCode = random.chance(0.85) ? [{ address: world.codeAddress, sizeBytes: world.codeBytes }] : [];
    for (const { core } of this.rigs) {
      core.memory.code.declareImageCode(imageCode);
      const edges = world.ram.flatMap((base) => [base, base + 2 ** 28 - data.length]);
      for (const address of [world.dataAddress - 256, world.stackAddress - 512, ...edges])
        core.memory.write(address, data);
    }
    if (challenger.picks) this.pick(challenger);
  }

  /** Throws at the first difference. */
  run() {
    const { random } = this;
    for (let episode = 0; episode < EPISODES; episode++) {
      this.restart();
      for (let stop = 0; stop < STOPS_PER_EPISODE; stop++) {
        this.disturb();
        if (!this.advance(1 + random.below(random.pick([20, 100, 400, 400, 3000])))) break;
      }
    }
  }

  /** Functions start at the routines, and at a few other blocks, so that code also runs and jumps into others. */
  private symbols() {
    const { random, world, program } = this;
    const starts = program.routines.flatMap(({ entry, blocks }) => [entry, ...blocks.filter(() => random.chance(0.1))]);
    const addresses = [...new Set(starts.map(({ location }) => (location & ~1) >>> 0))].sort((a, b) => a - b);
    const functions = addresses.map((address, index) => {
      const sizeBytes = (addresses[index + 1] ?? world.codeAddress + world.codeBytes) - address;
      return { name: hex32(address), address, sizeBytes };
    });
    const index = new SpanIndex(functions.filter(() => random.chance(0.9)));
    // As data, the code is not read for copies of SP. What it holds would depend on when an engine first gets there.
    return { functions: index.sorted, functionAt: (at) => index.at(at), contentAt: () => "data" } as SymbolTable;
  }

  private profileOf({ processor, recorder }: Rig) {
    if (!recorder) return {};
    const profile = buildProfile({ processor, identify: () => ({}) } as Guest, recorder);
    expectConsistent(profile);
    return Object.fromEntries(Object.entries(profile).map(([key, value]) => [`profile.${key}`, JSON.stringify(value)]));
  }

  private pick({ policy }: Challenger) {
    const entries = this.program.routines.filter(() => this.random.chance(0.5)).map(({ entry }) => entry.location | 0);
    this.rigs.forEach((rig, isChallenger) => {
      const tracked = entries.map((location) => {
        const native = { engine: "translated", estimator: new MeanEstimator("counted", 0, 0, Infinity) } as const;
        return new TrackedFunction(
          { name: hex32(location), address: 0, sizeBytes: 0 } as FunctionSymbol,
          isChallenger ? native : undefined,
        );
      });
      this.tracked.set(rig, tracked);
      rig.processor.configure(isChallenger ? policy : "none", new Map(entries.map((at, n) => [at, tracked[n]])));
    });
  }

  /** Repairs the code, and starts it again with new values. */
  private restart() {
    const { random, world, program } = this;
    const main = program.routines[0];
    const start =
      world.wildness === 0 || random.chance(0.7) ? main.entry : random.pick(random.pick(program.routines).blocks);
    const values = Array.from({ length: 15 }, () => random.value());
    [values[COUNTER], values[INDEX], values[POINTER]] = [random.below(20), world.index(), world.pointer()];
    [values[SP], values[LR]] = [world.stackPointer(), main.entry.location];
    const mode = random.pick([Mode.user, Mode.system, Mode.supervisor, Mode.supervisor, Mode.fiq]);
    const status = (random.below(16) << 28) | (random.below(4) << 6) | mode;
    const cortex = isMProfile(world.architecture) ? cortexStart(random, world, start) : undefined;
    const floats = Array.from({ length: 32 }, () => random.floatBits());
    const fpscr = random.fpscr();
    for (const rig of this.rigs) {
      const { memory, registers, words, exceptions } = rig.core;
      if (world.ram.includes(0)) memory.write(0, cortex?.bytes ?? HANDLERS);
      memory.write(world.codeAddress, program.bytes);
      if (cortex) {
        (exceptions as MProfile).reset(cortex.table);
        words.set(floats, Slot.float);
        [words[Slot.itState], words[Slot.fpscr]] = [0, fpscr];
      } else {
        for (const each of Object.values(Mode)) rig.inMode(each, () => (words[SP] = world.stackAddress));
        registers.writeStatus(status);
        registers.location = start.location;
      }
      words.set(values);
      rig.processor.calls.closeAll();
    }
  }

  /** Does what a device or a debugger might. */
  private disturb() {
    const { random, program } = this;
    const hasHandlers = this.world.ram.includes(0);
    const [irq, fiq] = [random.chance(0.15), random.chance(0.05)];
    const patch = random.chance(0.05) ? random.pick(program.patches) : undefined;
    for (const { core } of this.rigs) {
      // The handler does nothing that would lower a level, so a Cortex-M gets a pulse.
      if (isMProfile(core.cpu.architecture)) for (const level of [irq, false]) core.exceptions.setInterrupt(0, level);
      else
        for (const [line, level] of [
          ["irq", irq],
          ["fiq", fiq],
        ] as const)
          core.exceptions.setInterrupt(line, level && hasHandlers);
      if (!patch) continue;
      const patched = Int32Array.of(core.memory.words[patch.address / 4] ^ patch.bits);
      core.memory.write(patch.address, new Uint8Array(patched.buffer));
    }
  }

  /** Returns whether the program can go on. */
  private advance(budgetCycles: number) {
    const before = this.rigs[0].state();
    const [expected, actual] = this.rigs.map((rig) => {
      try {
        return { stop: rig.run(budgetCycles), ...rig.state(), ...this.totalsOf(rig), ...this.profileOf(rig) };
      } catch (error) {
        return { stop: (error as Error).stack };
      }
    });
    const memory = this.memoryDifference();
    if (!memory && isDeepStrictEqual(expected, actual)) return expected.stop === "budget";
    const differing = Object.keys(expected).filter((key) => expected[key] !== actual[key]);
    const states = JSON.stringify({ before, interpreter: expected, challenger: actual }, undefined, 2);
    const heading = `seed ${this.seed}: after a budget of ${budgetCycles}, these differ: ${[...differing, memory]}`;
    throw new Error([heading, `RAM at ${this.world.ram.map(hex32)}`, states, ...this.listing()].join("\n"));
  }

  /** Where a call ends is only defined while the program keeps its frames in order. */
  private totalsOf(rig: Rig) {
    if (this.world.wildness > 0) return {};
    const totals = [...rig.processor.calls.totals(this.tracked.get(rig) ?? [])];
    return Object.fromEntries(
      totals.map(([{ symbol, calls }, cycles]) => [symbol.name, `${calls} calls, ${cycles} cycles`]),
    );
  }

  private memoryDifference() {
    for (const [address, length] of this.world.comparedRanges) {
      const [expected, actual] = this.rigs.map(({ core }) => core.memory.read(address, length));
      if (Buffer.compare(expected, actual) === 0) continue;
      const at = expected.findIndex((byte, index) => byte !== actual[index]);
      return `the byte at ${hex32(address + at)} (${expected[at]} against ${actual[at]})`;
    }
    return undefined;
  }

  /** Of the code as it stands in the interpreter's memory. */
  private listing() {
    const { memory } = this.rigs[0].core;
    return this.program.assembler.items.map(({ address, kind }) => {
      const code = () => this.disassemble(memory.read(address, 4), address, kind !== "arm").text;
      return `${hex32(address)} ${kind.padEnd(7)} ${kind === "data" ? hex32(memory.words[address / 4]) : code()}`;
    });
  }
}
