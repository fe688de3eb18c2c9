import { InputError } from "../../iss/errors.js";
import type { CoreMaster } from "../hardware/bus-interface.js";
import type { CoreWrapper, Surroundings } from "../machine/core-wrapper.js";
import type { Processor } from "../machine/processor.js";
import { Spread, type Command } from "../machine/spread.js";
import type { Platform } from "../platform/description.js";
import type { Team } from "../threads/team.js";
import { Replica } from "./replica.js";
import { SharedCore } from "./shared-core.js";
import { shareMaster } from "./shared-master.js";

/** One thread's view of a machine that a team runs. After the replica's streams, the team has one for each core. */
export class ThreadSpread extends Spread {
  readonly replica: Replica;
  readonly cores: SharedCore[] = [];
  private readonly threads = new Map<string, number>();
  private readonly surroundings = new Map<CoreWrapper, Surroundings>();
  private isBusy = false;
  private isAbandoned = false;

  constructor(
    private readonly team: Team,
    { processors }: Platform,
    threads: number[],
  ) {
    super();
    this.replica = new Replica(team);
    processors.forEach(({ name, coreNames }, index) => {
      for (const each of [name, ...coreNames]) this.threads.set(each, threads[index]);
    });
  }

  override isHere(name: string): boolean {
    return this.team.index === 0 && this.threads.get(name) === 0;
  }

  /** Once the others are gone, a mirror's last known state is all that is left. */
  override on<Result>(name: string, compute: () => Result): Result {
    return this.isAbandoned ? compute() : this.replica.on(this.threads.get(name)!, compute);
  }

  override onPatiently<Result>(name: string, compute: () => Promise<Result>): Promise<Result> {
    return this.isAbandoned ? compute() : this.replica.onPatiently(this.threads.get(name)!, compute);
  }

  override together<Result>(command: Command, act: () => Result): Result {
    if (this.team.index !== 0 || (this.isAbandoned && command.kind === "report")) return act();
    if (this.isAbandoned) throw new InputError("the simulator's other threads have been stopped");
    if (this.isBusy) throw new InputError("with several jobs, that has to wait until the simulator's own call returns");
    this.replica.on(0, () => command);
    this.isBusy = true;
    const release = (): void => void (this.isBusy = false);
    let result: Result | undefined;
    try {
      result = act();
      return result instanceof Promise ? (result.finally(release) as Result) : result;
    } finally {
      if (!(result instanceof Promise)) release();
    }
  }

  /** For the other threads. */
  nextCommand(): Command {
    return this.replica.on<Command>(0, () => undefined!);
  }

  override abandon(): void {
    this.isAbandoned = true;
    this.team.stop();
    for (const core of this.cores) core.abandonLead();
  }

  override wrapCore(name: string, processor: Processor, clockHz: number, around: Surroundings): CoreWrapper {
    const stops = this.team.streams[this.team.size + this.cores.length];
    const core = new SharedCore(name, processor, clockHz, around, this.replica, stops);
    this.cores.push(core);
    this.surroundings.set(core, around);
    return core;
  }

  override wrapMaster(core: CoreWrapper, master: CoreMaster): CoreMaster {
    return shareMaster(master, this.replica, this.threads.get(core.name)!, () => {
      core.state = "answered";
      this.surroundings.get(core)!.wake();
    });
  }
}
