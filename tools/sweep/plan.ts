/** Choosing the rows of a sweep. */
import type { LoadOptions, PickOptions, RunOptions, Simulator } from "../../glue/api.js";
import { InputError, load } from "../../glue/index.js";
import { chooseSubsets, type Subsets } from "./subsets.js";

/** Plain data, so that it can go to another thread. */
export interface SweepSetup {
  image: string;
  load: LoadOptions;
  pick: PickOptions;
  limits: Pick<RunOptions, "maxCycles" | "timeoutSeconds">;
}

type Picked = Awaited<ReturnType<Simulator["pick"]>>[number];

export interface Choice {
  native: string[];
  /** Several are joined by `+`, as are timings. */
  engine: string;
  timing: string;
  pick: PickOptions;
}

export const REFERENCE: Choice = { native: [], engine: "interpreter", timing: "counted", pick: { native: "none" } };

/** The rows after the reference. Picking everything once finds bad input before anything has run. */
export async function planSweep(setup: SweepSetup, which: Subsets): Promise<Choice[]> {
  const { native, impl } = setup.pick;
  if (typeof native === "string" || (!native && !impl)) {
    throw new InputError("a sweep needs functions, as in --native dct,quantize; tandem profile shows the hottest");
  }
  const picked = await (await load(setup.image, setup.load)).pick(setup.pick);
  if (picked.length === 0) throw new InputError("no equivalent is named like a function of the image");
  return chooseSubsets(picked, which).flatMap((subset) => {
    const asked = choiceOf(subset, impl);
    const exact = choiceOf(subset.map(({ name }) => ({ name, engine: "translated", timing: "counted" })));
    return impl && (asked.engine !== exact.engine || asked.timing !== exact.timing) ? [exact, asked] : [asked];
  });
}

function choiceOf(functions: Picked[], impl?: readonly string[]): Choice {
  const native = functions.map(({ name }) => name);
  const joined = (key: "engine" | "timing"): string =>
    [...new Set(functions.map((each) => each[key]))].sort().join("+");
  const timing = functions.map(({ name, timing }) => `${name}=${timing}`);
  return { native, engine: joined("engine"), timing: joined("timing"), pick: { native, impl, timing } };
}
