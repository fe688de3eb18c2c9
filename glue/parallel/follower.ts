/** The work of every thread but the first: it builds the same machine, and then does whatever the first one does. */
import { GuestFault, InputError } from "../../iss/errors.js";
import { readImage } from "../image-file.js";
import type { Command } from "../machine/spread.js";
import { readPlatform } from "../platform/read.js";
import { Simulation } from "../simulation.js";
import { ThreadFailure } from "../threads/board.js";
import type { Team } from "../threads/team.js";
import { CutOff } from "../watchdog.js";
import { buildOnThread, type PlatformTask } from "./build.js";

export async function work(team: Team, { source, options, reportsInterrupts }: PlatformTask): Promise<void> {
  const platform = await readPlatform(options.platform!, options.platformSettings);
  const machine = buildOnThread(team, platform, readImage(source), options, reportsInterrupts);
  const { wrapper, spread } = machine;
  let maxCycles = Infinity;
  let fault: GuestFault | undefined;
  const simulation = new Simulation(machine, options, () => {
    if (wrapper.current.hiddenCycles >= maxCycles) throw new CutOff("cycle-limit");
  });

  function obey(command: Command): unknown {
    switch (command.kind) {
      case "slice":
        ({ maxCycles } = command);
        return wrapper.runUntil(command.stopCycles, { leadsUntilCycles: maxCycles });
      case "pick":
        return simulation.pick(command.options);
      case "report":
        return simulation.report({ ...command, fault });
      case "core": {
        const core = simulation.core(command.name);
        return Reflect.apply(core[command.method], core, command.args);
      }
    }
  }

  for (;;) {
    try {
      const result = obey(spread.nextCommand());
      if (result instanceof Promise) await result;
    } catch (error) {
      // The first thread has met the same error.
      if (error instanceof GuestFault) fault = error;
      else if (error instanceof ThreadFailure || !(error instanceof InputError || error instanceof CutOff)) throw error;
    }
  }
}
