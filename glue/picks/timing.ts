/** Reads `--timing` entries, and makes each picked function's estimator. */
import { printable } from "../../iss/elf/printable.js";
import type { FunctionSymbol, SymbolTable } from "../../iss/elf/symbols.js";
import { InputError } from "../../iss/errors.js";
import type { ImageIdentity } from "../api.js";
import { parseCycles } from "../units.js";
import { findWithClones, isClone } from "./clones.js";
import type { Equivalent } from "./equivalent.js";
import { MeanEstimator, type Estimator } from "./estimators.js";
import { FittedEstimator } from "./fitted/fitted-estimator.js";

export type EstimatorMaker = (
  symbol: FunctionSymbol,
  equivalent: Equivalent | undefined,
  hasOwnCode: boolean,
) => Estimator;
export type FitMaker = (symbol: FunctionSymbol, equivalent: Equivalent) => Estimator;

/** A function's name and a file's may both hold `=`. */
const ENTRY = /^(?:(.+?)=)??(counted|first-call|fitted|(?:fixed|profile|fitted):.*)$/s;
const MODES = "counted, fitted, fitted:FILE, first-call, profile:FILE or fixed:N";

const counted: EstimatorMaker = ({ name }, equivalent) => {
  if (!equivalent) return new MeanEstimator("counted", 0, 0, Infinity);
  throw new InputError(`the equivalent of ${name} cannot count cycles; use fitted or another timing for it`);
};
const firstCall: EstimatorMaker = () => new MeanEstimator("first-call", 0, 0, 1);

/** Translated code needs no fit, and a stub has nothing to be fitted to. */
function whereFittable(make: FitMaker): EstimatorMaker {
  return (symbol, equivalent, hasOwnCode) =>
    equivalent && hasOwnCode
      ? make(symbol, equivalent)
      : (equivalent ? firstCall : counted)(symbol, equivalent, hasOwnCode);
}
const fitted = whereFittable((_, equivalent) => new FittedEstimator("fitted", equivalent));

/** An entry for one function wins over one for all, and otherwise the later one wins. */
export async function readTiming(
  entries: readonly string[],
  picked: ReadonlySet<FunctionSymbol>,
  symbols: SymbolTable,
  identify: () => ImageIdentity,
): Promise<EstimatorMaker> {
  let general = fitted;
  const specific = new Map<FunctionSymbol, EstimatorMaker>();
  for (const entry of entries) {
    const [, pattern, mode] = ENTRY.exec(entry.trim()) ?? [];
    if (!mode) throw new InputError(`unknown timing "${printable(entry)}"; give [FUNCTION=]MODE, with ${MODES}`);
    const maker = await makerFor(mode, identify);
    if (pattern === undefined) {
      general = maker;
      continue;
    }
    const named = findWithClones(symbols, pattern).filter((symbol) => picked.has(symbol));
    if (named.length === 0)
      throw new InputError(`${printable(pattern)} has a timing but is not picked; add it to --native`);
    for (const symbol of named) specific.set(symbol, maker);
  }
  return (symbol, ...rest) => (specific.get(symbol) ?? general)(symbol, ...rest);
}

async function makerFor(mode: string, identify: () => ImageIdentity): Promise<EstimatorMaker> {
  if (mode === "counted") return counted;
  if (mode === "first-call") return firstCall;
  if (mode === "fitted") return fitted;
  const argument = mode.slice(mode.indexOf(":") + 1);
  if (mode.startsWith("fixed:")) {
    const cycles = parseCycles(argument);
    return () => new MeanEstimator(`fixed:${cycles}`, cycles, 1);
  }
  if (mode.startsWith("fitted:"))
    return whereFittable((await import("./fitted/fit-file.js")).readFit(argument, identify()));
  const { readProfile } = await import("../profile/file.js");
  const { functions } = readProfile(argument, identify());
  return (symbol, ...rest) => {
    const entry = functions.find((each) => each.address === symbol.address && each.outermostCalls > 0);
    if (entry) return new MeanEstimator(mode, entry.totalCycles, entry.outermostCalls);
    if (isClone(symbol)) return counted(symbol, ...rest);
    throw new InputError(`${printable(argument)} has no call of ${symbol.name}; profile a run that calls it`);
  };
}
