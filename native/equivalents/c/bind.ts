/** Chooses the functions that can be equivalents, and writes them with all that they need. */
import type { FunctionSymbol } from "../../../iss/elf/symbols.js";
import { entry, footprintOfFunction } from "./boundary.js";
import type { IrFunction, IrGlobal } from "./ir/module.js";
import { Obstacle, symbolName } from "./ir/syntax.js";
import type { Definition, Program, Unit } from "./program.js";
import type { Bindings } from "./types.js";
import { nativeName, UnitWriter } from "./unit-writer.js";

interface Candidate extends Definition<IrFunction> {
  symbol: FunctionSymbol;
}

/** `modules` are in LLVM's text form, for wasm32. */
export function bindProgram(program: Program): Bindings & { modules: string[] } {
  const { candidates, absent } = findCandidates(program);
  // Each obstacle turns the calls to its function into callbacks, or else into further obstacles.
  for (;;) {
    const known = program.obstacles.size;
    const { bound, modules, needed } = write(program, candidates);
    if (program.obstacles.size > known) continue;
    const refused = candidates.flatMap(({ unit, global, symbol }) => {
      const obstacle = program.obstacles.get(global);
      return obstacle ? { name: symbolName(global.name), file: unit.file, symbol, obstacle } : [];
    });
    const withoutSymbol = absent.map(({ unit, global }) => ({
      name: symbolName(global.name),
      file: unit.file,
      isCalled: needed.has(global),
    }));
    return { bound, refused, absent: withoutSymbol, modules };
  }
}

function findCandidates(program: Program): { candidates: Candidate[]; absent: Definition[] } {
  const [candidates, absent]: [Candidate[], Definition[]] = [[], []];
  for (const unit of program.units.filter(({ isLibrary }) => !isLibrary)) {
    for (const global of unit.module.globals.values()) {
      if (global.kind !== "function" || global.linkage === "inline") continue;
      if (program.definitionOf(unit, global)?.global !== global) continue;
      const name = symbolName(global.name);
      const entries =
        global.linkage === "static" ? program.image.statics(unit.imageFile, name) : [program.image.global(name)];
      const symbols = entries.flatMap((each) => program.image.functionOf(each) ?? []);
      if (symbols.length === 0) absent.push({ unit, global });
      // Of several, none is known to be this one. gcc also gives identical functions one address.
      const [symbol] = symbols;
      if (symbols.length === 1 && !candidates.some((each) => each.symbol === symbol))
        candidates.push({ unit, global, symbol });
    }
  }
  return { candidates, absent };
}

function write(
  program: Program,
  candidates: Candidate[],
): Pick<Bindings, "bound"> & { modules: string[]; needed: Map<IrGlobal, Unit> } {
  const needed = new Map<IrGlobal, Unit>();
  const uses = new Map<IrGlobal, Set<IrGlobal>>();
  let used = new Set<IrGlobal>();
  const need = ({ unit, global }: Definition): void => {
    needed.set(global, unit);
    used.add(global);
  };
  const writers = new Map(program.units.map((unit) => [unit, new UnitWriter(program, unit, need)]));
  const attempt = (global: IrGlobal, action: () => void): void => {
    try {
      if (!program.obstacles.has(global)) action();
    } catch (error) {
      if (!(error instanceof Obstacle)) throw error;
      program.obstacles.set(global, error.message);
    }
  };

  const bound: Bindings["bound"] = [];
  const entered: Candidate[] = [];
  for (const candidate of candidates) {
    const { unit, global, symbol } = candidate;
    attempt(global, () => {
      const exportName = `${global.name.replace(/\W/g, "")}.${bound.length}`;
      writers.get(unit)!.helper(exportName, () => entry(unit.module, global, nativeName(global), exportName));
      const source = { name: symbolName(global.name), file: unit.file, isStatic: global.linkage === "static" };
      const isCertain = !source.isStatic || program.image.knowsFiles;
      bound.push({
        ...source,
        symbol,
        isCertain,
        exportName,
        innerCallees: new Set(),
        ...footprintOfFunction(unit.module, global),
      });
      entered.push(candidate);
      need({ unit, global });
    });
  }
  for (const [global, unit] of needed) {
    uses.set(global, (used = new Set()));
    attempt(global, () => writers.get(unit)!.define(global));
  }
  for (const [index, { innerCallees }] of bound.entries()) {
    const reached = new Set(uses.get(entered[index].global));
    for (const global of reached) uses.get(global)?.forEach((next) => reached.add(next));
    for (const { global, symbol } of entered) if (reached.has(global)) innerCallees.add(symbol);
  }
  const usedUnits = new Set(needed.values());
  return { bound, needed, modules: [...writers].flatMap(([unit, writer]) => (usedUnits.has(unit) ? writer.text : [])) };
}
