/** Turns what the user asked for into the functions to trap. */
import { printable } from "../../iss/elf/printable.js";
import type { FunctionSymbol } from "../../iss/elf/symbols.js";
import { InputError } from "../../iss/errors.js";
import type { ImageIdentity, PickOptions } from "../api.js";
import type { Policy } from "../machine/processor.js";
import { TrackedFunction } from "./call-tracker.js";
import type { Equivalent, EquivalentsHost } from "./equivalents.js";
import { readTiming } from "./timing.js";

const POLICIES: readonly string[] = ["auto", "none", "all"] satisfies Policy[];

export interface Choice {
  policy: Policy;
  picked: TrackedFunction[];
  equivalents: Equivalent[];
}

export async function resolvePicks(
  { native = "auto", impl = [], timing = [] }: PickOptions,
  host: EquivalentsHost,
  identify: () => ImageIdentity,
): Promise<Choice> {
  const { symbols } = host;
  if (typeof native === "string" && !POLICIES.includes(native)) {
    throw new InputError(`native must be ${POLICIES.join(", ")} or an array of names, not "${printable(native)}"`);
  }
  const named = typeof native === "string" ? [] : native.flatMap((pattern) => symbols.findFunctions(pattern));
  const equivalents = impl.length > 0 ? await (await import("./equivalents.js")).loadEquivalents(impl, host) : [];
  const implied = native === "auto" || native === "all" ? equivalents.flatMap(({ candidates }) => candidates) : [];
  const chosen = new Set([...named, ...implied]);

  const estimatorFor = await readTiming(timing, chosen, symbols, identify);
  const picked = [...chosen].map((symbol) => {
    const equivalent = equivalentFor(symbol, equivalents, chosen);
    const engine = equivalent?.engine ?? "translated";
    return new TrackedFunction(symbol, {
      engine,
      estimator: estimatorFor(symbol, engine),
      equivalent: equivalent?.call,
    });
  });
  return { policy: typeof native === "string" ? native : "none", picked, equivalents };
}

function equivalentFor(
  symbol: FunctionSymbol,
  equivalents: Equivalent[],
  chosen: ReadonlySet<FunctionSymbol>,
): Equivalent | undefined {
  const [equivalent, rival] = equivalents.filter(({ candidates }) => candidates.includes(symbol));
  if (rival) {
    const both = [equivalent, rival].map(({ name, file }) => `${name} in ${file}`).join(" and ");
    throw new InputError(printable(`${symbol.name} has two equivalents: ${both}`));
  }
  const namesakes = equivalent?.candidates.filter((candidate) => chosen.has(candidate)) ?? [];
  if (namesakes.length > 1) {
    const names = namesakes.map(({ name }) => name).join(" and ");
    throw new InputError(printable(`the equivalent ${equivalent.name} fits both ${names}; pick one with --native`));
  }
  return equivalent;
}
