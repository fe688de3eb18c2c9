/** Turns what the user asked for into the functions to trap. */
import { printable } from "../../iss/elf/printable.js";
import type { FunctionSymbol } from "../../iss/elf/symbols.js";
import { InputError } from "../../iss/errors.js";
import type { ImageIdentity, PickOptions } from "../api.js";
import type { Policy } from "../machine/processor.js";
import { TrackedFunction } from "./tracked.js";
import { findWithClones } from "./clones.js";
import type { Equivalent } from "./equivalent.js";
import type { EquivalentsHost } from "./equivalents.js";
import { hasOwnCode } from "./stubs.js";
import { readTiming } from "./timing.js";

const POLICIES: readonly string[] = ["auto", "none", "all"] satisfies Policy[];

export interface Choice {
  policy: Policy;
  picked: TrackedFunction[];
  equivalents: Equivalent[];
}

export async function resolvePicks(
  { native = "auto", impl = [], cflags = [], timing = [], verify = false }: PickOptions,
  host: EquivalentsHost,
  identify: () => ImageIdentity,
): Promise<Choice> {
  const { symbols, core } = host;
  if (typeof native === "string" && !POLICIES.includes(native)) {
    throw new InputError(`native must be ${POLICIES.join(", ")} or an array of names, not "${printable(native)}"`);
  }
  const named = typeof native === "string" ? [] : native.flatMap((pattern) => findWithClones(symbols, pattern));
  const equivalents =
    impl.length > 0 ? await (await import("./equivalents.js")).loadEquivalents(impl, cflags, host, named) : [];
  const implied =
    native === "auto" || native === "all"
      ? equivalents.flatMap(({ spec }) => (spec.onlyByName ? [] : spec.candidates))
      : [];
  const chosen = new Set([...named, ...implied]);

  const estimatorFor = await readTiming(timing, chosen, symbols, identify);
  const picked = [...chosen].map((symbol) => {
    const equivalent = equivalentFor(symbol, equivalents, chosen);
    const ownCode = !equivalent || hasOwnCode(symbol, symbols, core.memory);
    const engine = equivalent?.spec.engine ?? "translated";
    const estimator = estimatorFor(symbol, equivalent, ownCode);
    return new TrackedFunction(symbol, { engine, estimator, equivalent, hasOwnCode: ownCode });
  });
  if (verify && !picked.some(({ native }) => native!.equivalent && native!.hasOwnCode)) {
    throw new InputError(
      "there is nothing to verify: no picked function has both an equivalent (--impl) and code of its own",
    );
  }
  instrumentModules(picked, verify);
  return { policy: typeof native === "string" ? native : "none", picked, equivalents };
}

function equivalentFor(
  symbol: FunctionSymbol,
  equivalents: Equivalent[],
  chosen: ReadonlySet<FunctionSymbol>,
): Equivalent | undefined {
  const [equivalent, rival] = equivalents.filter(({ spec }) => spec.candidates.includes(symbol));
  if (rival) {
    const both = [equivalent, rival].map(({ spec }) => `${spec.name} in ${spec.file}`).join(" and ");
    throw new InputError(printable(`${symbol.name} has two equivalents: ${both}`));
  }
  const namesakes = equivalent?.spec.candidates.filter((candidate) => chosen.has(candidate)) ?? [];
  if (namesakes.length > 1) {
    const names = namesakes.map(({ name }) => name).join(" and ");
    throw new InputError(
      printable(`the equivalent ${equivalent.spec.name} fits both ${names}; pick one with --native`),
    );
  }
  return equivalent;
}

/** Counting slows a module down, so only those that are fitted or verified do it. */
function instrumentModules(picked: TrackedFunction[], verify: boolean): void {
  const counting = picked.flatMap(({ native }) =>
    native!.equivalent && (verify || native!.estimator.sample) ? native! : [],
  );
  let offsetBytes = 0;
  for (const module of new Set(counting.map(({ equivalent }) => equivalent!.module))) {
    const samples = counting.some(({ equivalent, estimator }) => equivalent!.module === module && !estimator.ready);
    offsetBytes = module.instrument(offsetBytes, verify || samples);
  }
  for (const { estimator } of counting) estimator.prepare?.();
}
