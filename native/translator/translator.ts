/** Decides what to translate and when, and runs it. No decision here can change a simulated result. */
import type { Block } from "../../iss/blocks.js";
import type { Core } from "../../iss/core.js";
import { addressOf, type Location } from "../../iss/instruction.js";
import { Slot } from "../../iss/memory/layout.js";
import { MAX_OBSERVED_CYCLES } from "../../iss/observer.js";
import { MAX_NATIVE_CYCLES, regionSlotOf, RuntimeSite, siteOf, StateWord } from "./abi.js";
import { appetiteAfter, HOT_RUNS, SMALL_REGION_INSTRUCTIONS } from "./appetite.js";
import { discover, type Discovery, type DiscoveryRules } from "./discover.js";
import type { ExitSite } from "./emit/emitter.js";
import { emitRegion } from "./emit/region.js";
import { History } from "./history.js";
import { pay, Probes } from "./probes.js";
import { Regions, type Region, type Source } from "./regions.js";
import type { Entry } from "./runtime.js";

/** Interrupts make the interpreter pass through translated code much more often. */
const INTERRUPTED_COOLING = 40;

/** Entering and leaving translated code costs as much as interpreting this many, which matters in handlers. */
const HAND_OVER_INSTRUCTIONS = 16;

/** With less, as in lockstep, translated code could hardly ever be entered. */
const MIN_BUDGET_CYCLES = 16;

/**
 * After `needsInterpreter`, the interpreter must run the next instruction. `returned` is the watched return.
 * `elsewhere` means that control went to code that may have no translation yet.
 */
export type NativeStop = "needsInterpreter" | "returned" | "elsewhere";

/** How a region was chosen, and so how it is made again. */
interface Plan {
  root: Location;
  /** Whether it takes paths that have not run yet. */
  eager: boolean;
  /** A fragment ends where other regions can be entered. */
  fragment: boolean;
  /** Exits that a new translation would avoid, and how many of them it takes. */
  misses: number;
  missLimit: number;
}

export class Translator {
  /** Guest instructions that translated code has executed. */
  instructions = 0;
  /** Host time spent in making regions. V8 compiles them later. */
  hostSeconds = 0;
  hotRuns: number;
  private translatedInstructions = 0;
  readonly history: History;
  private interrupted = false;
  private lazyProbes: Probes | undefined;
  private lazyRegions: Regions | undefined;
  private readonly plans = new WeakMap<Region, Plan>();

  /** `startsWithLoop` is asked about traps. `firstHotRuns` is only given by tests. */
  constructor(
    private readonly core: Core,
    private readonly startsWithLoop: (trap: Location) => boolean,
    private readonly firstHotRuns = HOT_RUNS,
  ) {
    this.hotRuns = firstHotRuns;
    this.history = new History(core, (source) => this.lazyRegions?.removeMadeFrom(source));
  }

  private get regions(): Regions {
    return (this.lazyRegions ??= new Regions(this.core));
  }

  private get probes(): Probes | undefined {
    const { core } = this;
    if (core.observer === undefined || this.lazyProbes) return this.lazyProbes;
    const probes = new Probes(core, core.observer);
    core.onWithhold = (cycles) => probes.withhold(cycles);
    return (this.lazyProbes = probes);
  }

  private get maxRunCycles(): number {
    return this.core.observer === undefined ? MAX_NATIVE_CYCLES : MAX_OBSERVED_CYCLES;
  }

  /** Brings the observer's tallies up to date. */
  collectCounts(): void {
    this.lazyProbes?.collect();
  }

  /** For when the traps change. */
  forgetCode(): void {
    this.lazyRegions?.removeAll();
    this.lazyProbes?.clear();
  }

  /** For when breakpoints have come or gone: drops the regions that hold such a block, or were made to avoid one. */
  forgetCodeAround(isChanged: (block: Block) => boolean): void {
    this.lazyRegions?.removeWhere(({ sources, links }) =>
      [...sources, ...links.map((location) => this.core.blocks.known(location))].some(
        (block) => typeof block === "object" && isChanged(block),
      ),
    );
  }

  /** Coming back to the middle of a block is no reason to translate it. */
  noteInterruptAt(location: Location): void {
    this.interrupted = true;
    const block = this.core.blocks.known(location);
    if (block && block.heat > 0 && block.heat < this.hotRuns) block.heat--;
  }

  /** A way into translated code at `block`, made now if the block is hot. If `eager`, new code counts as hot. */
  entryFor(block: Block, eager: boolean, budgetCycles: number): Entry | undefined {
    if (block.heat < (eager ? 0 : this.hotRuns) || budgetCycles < MIN_BUDGET_CYCLES) return undefined;
    if (block.startsInsideIt || this.isWatched(block)) return undefined;
    const { location } = block;
    let entry = this.regions.entryAt(location);
    if (!entry) {
      this.timed(() => this.translateAround(block, eager));
      entry = this.regions.entryAt(location);
    }
    if (!entry || entry.marginCycles > Math.min(budgetCycles, this.maxRunCycles)) return undefined;
    // Another entry may have taken its row of the table.
    this.regions.publish(location, entry);
    return entry;
  }

  /** Never starts an instruction after the budget has ended. */
  run(entry: Entry, budgetCycles: number): NativeStop {
    const { lazyProbes: probes } = this;
    probes?.beginRun();
    const stop = this.runRegions(entry, budgetCycles);
    probes?.endRun();
    if (probes?.isHalfFull) this.forgetCode();
    return stop;
  }

  private runRegions(entry: Entry, budgetCycles: number): NativeStop {
    const { core, regions } = this;
    const givenCycles = Math.min(budgetCycles, this.maxRunCycles);
    core.engineEndCycles = core.cycles + givenCycles;
    const exit = regions.runtime.enter(entry.regionSlot, entry.label, givenCycles);
    this.count(
      core.engineEndCycles - core.cycles - core.words[StateWord.cyclesLeft],
      core.words[StateWord.instructions],
    );
    if (regionSlotOf(exit) === 0) return siteOf(exit) === RuntimeSite.watchedReturn ? "returned" : "elsewhere";

    const region = regions.inSlot(regionSlotOf(exit));
    const site = region.sites[siteOf(exit)];
    this.count(site.cycles, site.instructions);
    pay(site.charges, 1);
    if (site.reason === "watchedReturn") return "returned";
    if (site.reason === "jumped") return core.isWatchedReturn(core.registers.location) ? "returned" : "elsewhere";
    if (site.reason === "table") this.history.noteTableJump(site.location, core.registers.location);
    else core.registers.location = site.location;
    core.words[Slot.itState] = site.itState;
    if (site.reason !== "budget" && site.reason !== "system") this.noteMiss(region, site);
    return site.reason === "budget" || site.reason === "table" ? "elsewhere" : "needsInterpreter";
  }

  private isWatched({ instructions }: Block): boolean {
    const { observer, halter } = this.core;
    if (halter && instructions.some((instruction) => halter.breaksAt(instruction))) return true;
    return observer?.isSelective === true && instructions.some((instruction) => observer.watches(instruction));
  }

  private count(cycles: number, instructions: number): void {
    this.core.cycles += cycles;
    this.core.instructions += instructions;
    this.instructions += instructions;
  }

  private noteMiss(region: Region, { reason, location }: ExitSite): void {
    if (reason === "access") this.history.awkwardAccesses.add(location);
    if (reason === "stack") this.history.awkwardStacks.add(region.root);
    const plan = this.plans.get(region)!;
    // Translating anew must have been paid for, and that costs by the region's size.
    if (++plan.misses < plan.missLimit * (1 + region.instructionCount / SMALL_REGION_INSTRUCTIONS)) return;
    const next = { ...plan, misses: 0, missLimit: 2 * plan.missLimit };
    this.timed(() => this.install(next, this.explore(next)));
  }

  private timed(translate: () => void): void {
    const startMs = performance.now();
    translate();
    this.hostSeconds += (performance.now() - startMs) / 1000;
  }

  private translateAround(block: Block, eager: boolean): void {
    const { location } = block;
    if (
      block.flow.kind === "system" &&
      block.instructions.length <= (this.interrupted && !eager ? HAND_OVER_INSTRUCTIONS : 1)
    ) {
      if (!this.core.blocks.isTrap(location)) block.heat = -(2 ** 29);
      return;
    }
    const fresh = { eager, misses: 0, missLimit: Math.ceil(this.hotRuns / 2) };
    // Loops nest as the compiler meant them only when seen from the function's entry.
    const start = eager || this.regions.covers(location) ? undefined : this.history.functionEntryBefore(location);
    if (
      start !== undefined &&
      this.core.blocks.known(start) &&
      !this.isWatched(this.core.blocks.at(start)) &&
      (this.regions.withRoot(start)?.instructionCount ?? 0) < SMALL_REGION_INSTRUCTIONS
    ) {
      const plan = { ...fresh, root: start, fragment: false };
      const found = this.explore(plan);
      if (found.blocks.has(block)) return this.install(plan, found);
    }
    const plan = { ...fresh, root: location, fragment: !this.history.isFunctionEntry(location) };
    this.install(plan, this.explore(plan));
  }

  private explore({ root, eager, fragment }: Plan): Discovery {
    const { blocks, memory, observer, halter } = this.core;
    const inImage = (location: Location): boolean => memory.code.isImageCode(addressOf(location));
    const admit: DiscoveryRules["admit"] = (location, inlined) => {
      if (blocks.isTrap(location) || this.history.isRestless(location)) return "leave";
      if (fragment && !inlined && this.regions.entryAt(location) && !this.isOwnEntry(location, root)) return "leave";
      if ((observer?.isSelective || halter) && blocks.hasCode(location) && this.isWatched(blocks.at(location)))
        return "leave";
      if (blocks.known(location)?.firstStep) return "take";
      if (!eager) return "cold";
      // What follows a call that never returns may be data, whose "branches" lead anywhere.
      return blocks.hasCode(location) && inImage(location) === inImage(root) ? "take" : "leave";
    };
    return discover(root, blocks, {
      admit,
      appetite: appetiteAfter(eager ? 0 : this.translatedInstructions),
      tableTargets: (end) => this.history.tableTargets(end),
      learnsTables: !eager,
      loopsToRoot: !blocks.isTrap(root) || this.startsWithLoop(root),
    });
  }

  private isOwnEntry(location: Location, root: Location): boolean {
    return this.regions.inSlot(this.regions.entryAt(location)!.regionSlot).root === root;
  }

  private install(plan: Plan, { root, blocks }: Discovery): void {
    const { core, history } = this;
    const region = this.regions.install(plan.root, (regionSlot) => {
      const sources = new Set<Source>(blocks);
      const module = emitRegion(root, core, {
        regionSlot,
        probes: this.probes,
        isAwkward: (location) => history.awkwardAccesses.has(location),
        trustsStack: core.memory.direct.write.regions.length > 0 && !history.awkwardStacks.has(plan.root),
        literal: (address) => {
          const value = history.steadyLiteral(address);
          if (value !== undefined) sources.add(address);
          return value;
        },
      });
      return { module, sources: [...sources] };
    });
    this.plans.set(region, plan);
    this.translatedInstructions += region.instructionCount;
    this.hotRuns = this.firstHotRuns * appetiteAfter(this.translatedInstructions).hotRunsFactor;
    // After an exit the interpreter passes through these on its way to the next entry. That is no reason to translate.
    for (const location of region.covered) {
      if (!this.regions.entryAt(location))
        core.blocks.known(location)!.heat = -this.hotRuns * (this.interrupted ? INTERRUPTED_COOLING : 1);
    }
  }
}
