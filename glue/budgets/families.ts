/** Finds the same function in two builds. Addresses and the compiler's clones differ between them; names do not. */
import { originOf } from "../picks/clones.js";
import type { Measurement } from "./measurement.js";

/** An entry of a report's `functions`. */
export interface Member {
  index: number;
  /** Without file and address. */
  symbol: string;
  /** That of the function that it is a clone of, or its own. */
  origin: string;
  /** A name has these only if several functions of its image share it. */
  file?: string;
  address?: number;
}

export interface Family {
  name: string;
  baseline: Member[];
  current: Member[];
}

export interface Usage {
  calls: number;
  cycles: number;
}

const FILE = /^([^:([]+):(?!:)/;
const ADDRESS = /@(0x[0-9a-f]+)$/;
const CPP_CLONE_NOTE = / \[clone (\.[^\] ]+)\]/g;

export function pairFamilies(baseline: Measurement, current: Measurement): Family[] {
  const members = { baseline: baseline.functions.map(memberOf), current: current.functions.map(memberOf) };
  // Namesakes can be told apart only if each of them says which file it is from.
  const unfiled = new Set(
    [...members.baseline, ...members.current].flatMap(({ origin, file }) => (file ? [] : origin)),
  );
  const families = new Map<string, Family>();
  for (const side of ["baseline", "current"] as const) {
    for (const member of members[side]) {
      const name = unfiled.has(member.origin) ? member.origin : `${member.file}:${member.origin}`;
      if (!families.has(name)) families.set(name, { name, baseline: [], current: [] });
      families.get(name)![side].push(member);
    }
  }
  return [...families.values()];
}

/** It holds namesakes from several files, because another member does not say which file it is from. */
export function spansFiles({ baseline, current }: Family): boolean {
  return new Set([...baseline, ...current].flatMap(({ file }) => file ?? [])).size > 1;
}

function memberOf({ name }: { name: string }, index: number): Member {
  const address = ADDRESS.exec(name)?.[1];
  const symbol = name.replace(FILE, "").replace(ADDRESS, "");
  const suffixed = symbol.replace(CPP_CLONE_NOTE, "$1");
  const origin = originOf({ name: suffixed, aliases: [suffixed], address: 0, thumb: false, sizeBytes: 0 });
  return { index, symbol, origin, file: FILE.exec(name)?.[1], address: address ? Number(address) : undefined };
}

/** Undefined if the report cannot tell. */
export function usageOf({ functions, tree }: Measurement, members: Member[], self: boolean): Usage | undefined {
  if (members.length === 0 && !tree) return undefined;
  const ran = members.map(({ index }) => functions[index]).filter(({ calls, totalCycles }) => calls + totalCycles > 0);
  const calls = sum(ran.map(({ calls }) => calls));
  const cycles = sum(ran.map(({ selfCycles, totalCycles }) => (self ? selfCycles! : totalCycles)));
  if (ran.length <= 1) return { calls, cycles };

  // `dct` may call `dct.part.0`, whose cycles are then in both totals. Only the call tree can count them once.
  if (!tree?.paths.length) return self ? { calls, cycles } : undefined;
  const indexes = new Set(members.map(({ index }) => index));
  const inner = tree.arcs.filter(
    ({ caller, callee }) => caller !== callee && indexes.has(caller) && indexes.has(callee),
  );
  return {
    calls: calls - sum(inner.map(({ calls }) => calls)),
    cycles: self ? cycles : cyclesUnder(tree.paths, indexes),
  };
}

function cyclesUnder(paths: NonNullable<Measurement["tree"]>["paths"], functions: Set<number>): number {
  const isUnder = new Uint8Array(paths.length);
  let cycles = 0;
  paths.forEach((path, index) => {
    if (!functions.has(path.function) && !(path.parent >= 0 && isUnder[path.parent])) return;
    isUnder[index] = 1;
    cycles += path.selfCycles;
  });
  return cycles;
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
