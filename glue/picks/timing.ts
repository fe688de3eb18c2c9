/** Reads `--timing` entries, and makes each picked function's estimator. */
import type { FunctionSymbol, SymbolTable } from "../../iss/elf/symbols.js";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import type { Engine, ImageIdentity } from "../api.js";
import { parseCycles } from "../units.js";
import { MeanEstimator, type Estimator } from "./estimators.js";

type Maker = (symbol: FunctionSymbol, engine: Engine) => Estimator;

/** A function's name and a file's may both hold `=`. */
const ENTRY = /^(?:(.+?)=)??(counted|first-call|(?:fixed|profile):.*)$/s;
const MODES = "counted, first-call, profile:FILE or fixed:N";

const counted: Maker = ({ name }, engine) => {
  if (engine === "translated") return new MeanEstimator("counted", 0, 0, Infinity);
  throw new InputError(`the equivalent of ${name} cannot count cycles; use first-call, profile:FILE or fixed:N for it`);
};
const firstCall: Maker = () => new MeanEstimator("first-call", 0, 0, 1);

/** An entry for one function wins over one for all, and otherwise the later one wins. */
export async function readTiming(
  entries: readonly string[],
  picked: ReadonlySet<FunctionSymbol>,
  symbols: SymbolTable,
  identify: () => ImageIdentity,
): Promise<Maker> {
  let general: Maker | undefined;
  const specific = new Map<FunctionSymbol, Maker>();
  for (const entry of entries) {
    const [, pattern, mode] = ENTRY.exec(entry.trim()) ?? [];
    if (!mode) throw new InputError(`unknown timing "${printable(entry)}"; give [FUNCTION=]MODE, with ${MODES}`);
    const maker = await makerFor(mode, identify);
    if (pattern === undefined) {
      general = maker;
      continue;
    }
    const named = symbols.findFunctions(pattern).filter((symbol) => picked.has(symbol));
    if (named.length === 0)
      throw new InputError(`${printable(pattern)} has a timing but is not picked; add it to --native`);
    for (const symbol of named) specific.set(symbol, maker);
  }
  return (symbol, engine) =>
    (specific.get(symbol) ?? general ?? (engine === "translated" ? counted : firstCall))(symbol, engine);
}

async function makerFor(mode: string, identify: () => ImageIdentity): Promise<Maker> {
  if (mode === "counted") return counted;
  if (mode === "first-call") return firstCall;
  const argument = mode.slice(mode.indexOf(":") + 1);
  if (mode.startsWith("fixed:")) {
    const cycles = parseCycles(argument);
    return () => new MeanEstimator(`fixed:${cycles}`, cycles, 1);
  }
  const { readProfile } = await import("../profile-file.js");
  const { functions } = readProfile(argument, identify());
  return ({ name, address }) => {
    const entry = functions.find((each) => each.address === address && each.outermostCalls > 0);
    if (entry) return new MeanEstimator(mode, entry.totalCycles, entry.outermostCalls);
    throw new InputError(`${printable(argument)} has no call of ${name}; profile a run that calls it`);
  };
}
