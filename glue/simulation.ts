import { printable } from "../iss/elf/printable.js";
import { InputError } from "../iss/errors.js";
import type {
  Candidates,
  CoreState,
  Fit,
  LoadOptions,
  PickOptions,
  Profile,
  RunOptions,
  RunReport,
  Simulator,
} from "./api.js";
import { readImage } from "./image-file.js";
import { GuestState } from "./machine/core-state.js";
import type { Guest } from "./machine/guest.js";
import { bareMachine, type Machine } from "./machine/machine.js";
import type { Pause } from "./machine/processor.js";
import { Runner, type Ending } from "./machine/runner.js";
import { checkLoadOptions, checkPickOptions, checkRunOptions } from "./options.js";
import { buildFit } from "./picks/fitted/fit.js";
import type { Platform } from "./platform/description.js";
import { buildProfile } from "./profile/build.js";
import { reportRun } from "./run-report.js";
import { CandidateProfiler } from "./sync/candidates.js";
import { parseSync, type Sync } from "./sync/mode.js";
import { oneThreadBecause, readParallelOptions } from "./threads/options.js";

/** Each takes some tens of milliseconds at most. */
const SLICE_CYCLES = { budget: 4_000_000, lockstep: 250_000 };

export async function loadSimulation(source: string | Uint8Array, options: LoadOptions): Promise<Simulation> {
  const loaded = readImage(source);
  checkLoadOptions(options);
  const { jobs } = readParallelOptions(options);
  const sync = parseSync(options.sync);
  let platform: Platform | undefined;
  let machine: Machine;
  if (options.platform === undefined) {
    if (Object.keys(options.platformSettings ?? {}).length > 0)
      throw new InputError("there is no platform to change; add --platform");
    machine = bareMachine(loaded.name, loaded.image, sync, options);
  } else {
    const [{ readPlatform }, { assemble }] = await Promise.all([
      import("./platform/read.js"),
      import("./hardware/assemble.js"),
    ]);
    platform = await readPlatform(options.platform, options.platformSettings);
    // Only that level drives the bus's signals.
    if (options.traces?.some(({ format }) => format === "vcd")) platform.bus = { ...platform.bus, level: "cycle" };
    machine = assemble(platform, loaded, sync, options);
  }
  if (jobs > 1) {
    const { obstacleToSplitting, startThreads, buildOnThread } = await import("./parallel/build.js");
    const obstacle = obstacleToSplitting(platform, machine, options);
    if (obstacle) options.onWarning?.(oneThreadBecause(obstacle));
    else {
      const team = startThreads(platform!, source, options);
      machine = buildOnThread(team, platform!, loaded, options, options.onInterrupt !== undefined);
    }
  }
  await annotate(machine.guests, sync);
  if (options.traces?.length)
    machine.endTraces = await (await import("./trace/start.js")).startTraces(machine, options);
  const simulation = new Simulation(machine, options);
  if (machine.programs.some(({ pick }) => pick) && !options.profile) await simulation.pick({});
  return simulation;
}

async function annotate(guests: Guest[], { functions = [], candidatesFile }: Sync): Promise<void> {
  const listed =
    candidatesFile === undefined
      ? []
      : (await import("./sync/candidates-file.js")).readAnnotatedFunctions(candidatesFile);
  const patterns = [...functions, ...listed];
  // This names the near misses.
  for (const pattern of patterns) {
    if (guests.every(({ image }) => image.symbols.matchFunctions(pattern).length === 0))
      guests[0].image.symbols.findFunctions(pattern);
  }
  if (patterns.length > 0) for (const guest of guests) guest.annotateAt(patterns);
}

export class Simulation extends GuestState implements Simulator {
  private readonly profiler: CandidateProfiler | undefined;
  private runner: Runner | undefined;
  private hasEquivalents = false;
  private hostSeconds = 0;
  private finalReport: RunReport | undefined;
  private latestReport: RunReport | undefined;

  constructor(
    readonly machine: Machine,
    private readonly options: LoadOptions,
    private readonly turnInCallback = (pause: Pause): void => this.runner!.turnInCallback(pause),
  ) {
    const runsLoadedImage = machine.guests.filter(({ setup }) => setup.program.isLoadedImage);
    super(runsLoadedImage[0]);
    const { quantum } = machine.wrapper.sync;
    this.profiler = options.profile && quantum ? new CandidateProfiler(runsLoadedImage, quantum) : undefined;
  }

  async pick(options: PickOptions): ReturnType<Simulator["pick"]> {
    checkPickOptions(options);
    this.requireIdle();
    await this.machine.spread.together({ kind: "pick", options }, () => this.pickOnEachCore(options));
    return this.guest.picked.map(({ symbol, native }) => ({
      name: symbol.name,
      engine: native!.engine,
      timing: native!.estimator.mode,
    }));
  }

  async run(options: RunOptions = {}): Promise<RunReport> {
    checkRunOptions(options);
    this.requireIdle();
    if (this.finalReport) return structuredClone(this.finalReport);
    return this.conclude(await this.advance(options));
  }

  /** Not for users. It can be called again and again, and the simulator counts as running until `conclude`. */
  async advance(options: RunOptions): Promise<Ending> {
    const { machine } = this;
    const sliceCycles = Math.ceil(
      SLICE_CYCLES[machine.wrapper.sync.kind === "lockstep" ? "lockstep" : "budget"] / machine.guests.length,
    );
    this.runner = new Runner({ machine, sliceCycles, hasEquivalents: this.hasEquivalents }, options);
    try {
      const ending = await this.runner.run();
      this.hostSeconds += this.runner.hostSeconds;
      return ending;
    } catch (error) {
      this.runner = undefined;
      throw error;
    }
  }

  /** Not for users. */
  async conclude(ending: Ending): Promise<RunReport> {
    try {
      const report = await this.report(ending);
      if (this.options.profile) this.latestReport = structuredClone(report);
      if (ending.resumable) return report;
      this.finalReport = structuredClone(report);
      this.machine.endTraces?.();
      return report;
    } finally {
      this.runner = undefined;
    }
  }

  /** Not for users. */
  report(ending: Ending): Promise<RunReport> {
    const { machine, options } = this;
    const { outcome, resumable } = ending;
    return machine.spread.together({ kind: "report", outcome, resumable }, async () => {
      const report = await reportRun(machine, this.guest, ending, this.hostSeconds, (line) =>
        options.onWarning?.(line),
      );
      if (!resumable) for (const { semihost } of machine.programs) semihost.close();
      return report;
    });
  }

  profile({ core }: { core?: string } = {}): Profile {
    const guest = core === undefined ? this.guest : this.guestNamed(core);
    if (!guest.recorder) throw new InputError("load the image with the option `profile` to get a profile");
    this.requireIdle();
    return buildProfile(guest, guest.recorder, this.latestReport);
  }

  endTraces(): void {
    this.requireIdle();
    this.machine.endTraces?.();
  }

  fit(): Fit {
    return buildFit(this.guest.picked, this.guest.identify());
  }

  candidates({ callerFilter = true } = {}): Candidates {
    if (!this.profiler)
      throw new InputError("candidates come from a run with the option `profile` and a sync with a quantum");
    return this.profiler.rank(this.guest.identify(), callerFilter);
  }

  core(name: string): CoreState {
    return new GuestState(this.guestNamed(name));
  }

  private guestNamed(name: string): Guest {
    const names = this.machine.guests.map(({ setup }) => setup.name);
    if (!names.includes(name))
      throw new InputError(printable(`there is no core "${name}"; choose from ${names.join(", ")}`));
    return this.machine.guests[names.indexOf(name)];
  }

  /** Nothing changes unless every core's choice is good. */
  private async pickOnEachCore(options: PickOptions): Promise<void> {
    const { guests, spread } = this.machine;
    const adoptions: (() => void)[] = [];
    let hasEquivalents = false;
    for (const guest of guests) {
      const own = pickFor(guest, options, this.options.profile === true);
      const equivalents = await spread.onPatiently(guest.setup.name, async () => {
        const choice = await guest.choose(own, this.turnInCallback);
        adoptions.push(() => guest.adopt(choice, own.verify === true));
        return choice.equivalents.length;
      });
      hasEquivalents ||= equivalents > 0;
    }
    this.requireIdle();
    for (const adopt of adoptions) adopt();
    this.hasEquivalents = hasEquivalents;
  }

  private requireIdle(): void {
    if (this.runner) throw new InputError("the simulator is running; await `run` first");
  }
}

/** Names and files are about the loaded image. `none` and `all` are about every processor. */
function pickFor({ setup: { program } }: Guest, given: PickOptions, profiles: boolean): PickOptions {
  const { native, impl = [] } = given;
  const own = profiles ? undefined : program.pick;
  const namesFunctions = Array.isArray(native) || impl.length > 0;
  if (program.isLoadedImage && (namesFunctions || !own)) return given;
  if (native === "none" || native === "all") return { native };
  return own
    ? {
        ...own,
        ...(program.isLoadedImage && {
          verify: given.verify,
          timing: [...(own.timing ?? []), ...(given.timing ?? [])],
        }),
      }
    : { native: Array.isArray(native) ? "none" : "auto" };
}
