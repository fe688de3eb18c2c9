import type { Image } from "../iss/elf/image.js";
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
import { GuestState } from "./machine/core-state.js";
import type { Guest } from "./machine/guest.js";
import { bareMachine, type Machine } from "./machine/machine.js";
import { Runner } from "./machine/runner.js";
import { checkLoadOptions, checkPickOptions, checkRunOptions } from "./options.js";
import { buildFit } from "./picks/fitted/fit.js";
import { buildProfile } from "./profile.js";
import { reportRun } from "./run-report.js";
import { CandidateProfiler } from "./sync/candidates.js";
import { parseSync, type Sync } from "./sync/mode.js";

/** Each takes some tens of milliseconds at most. */
const SLICE_CYCLES = { budget: 4_000_000, lockstep: 250_000 };

export async function loadSimulation(name: string, image: Image, options: LoadOptions): Promise<Simulator> {
  checkLoadOptions(options);
  const sync = parseSync(options.sync);
  let machine: Machine;
  if (options.platform === undefined) {
    if (Object.keys(options.platformSettings ?? {}).length > 0)
      throw new InputError("there is no platform to change; add --platform");
    machine = bareMachine(name, image, sync, options);
  } else {
    const [{ readPlatform }, { assemble }] = await Promise.all([
      import("./platform/read.js"),
      import("./hardware/assemble.js"),
    ]);
    machine = assemble(await readPlatform(options.platform, options.platformSettings), { name, image }, sync, options);
  }
  await annotate(machine.guests, sync);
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

class Simulation extends GuestState implements Simulator {
  private readonly profiler: CandidateProfiler | undefined;
  private runner: Runner | undefined;
  private hostSeconds = 0;
  private finalReport: RunReport | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly options: LoadOptions,
  ) {
    const runsLoadedImage = machine.guests.filter(({ setup }) => setup.program.isLoadedImage);
    super(runsLoadedImage[0]);
    const { quantum } = machine.wrapper.sync;
    this.profiler = options.profile && quantum ? new CandidateProfiler(runsLoadedImage, quantum) : undefined;
  }

  async pick(options: PickOptions): ReturnType<Simulator["pick"]> {
    checkPickOptions(options);
    this.requireIdle();
    const chosen = [];
    for (const guest of this.machine.guests) {
      const own = pickFor(guest, options, this.options.profile === true);
      chosen.push({
        guest,
        verifies: own.verify === true,
        choice: await guest.choose(own, (pause) => this.runner!.turnInCallback(pause)),
      });
    }
    this.requireIdle();
    for (const { guest, choice, verifies } of chosen) guest.adopt(choice, verifies);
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
    const { machine } = this;
    const sliceCycles = Math.ceil(
      SLICE_CYCLES[machine.wrapper.sync.kind === "lockstep" ? "lockstep" : "budget"] / machine.guests.length,
    );
    const hasEquivalents = machine.guests.some(({ traps }) => traps.equivalents.length > 0);
    this.runner = new Runner({ machine, sliceCycles, hasEquivalents }, options);
    try {
      const ending = await this.runner.run();
      this.hostSeconds += this.runner.hostSeconds;
      const report = await reportRun(machine, this.guest, ending, this.hostSeconds, (line) =>
        this.options.onWarning?.(line),
      );
      if (ending.resumable) return report;
      for (const { semihost } of machine.programs) semihost.close();
      this.finalReport = structuredClone(report);
      return report;
    } finally {
      this.runner = undefined;
    }
  }

  profile(): Profile {
    if (!this.options.profile) throw new InputError("load the image with the option `profile` to get a profile");
    return buildProfile(this.guest);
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
    const names = this.machine.guests.map(({ setup }) => setup.name);
    if (!names.includes(name))
      throw new InputError(printable(`there is no core "${name}"; choose from ${names.join(", ")}`));
    return new GuestState(this.machine.guests[names.indexOf(name)]);
  }

  private requireIdle(): void {
    if (this.runner) throw new InputError("the simulator is running; await `run` first");
  }
}

export type { Simulation };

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
