/** Reads what `--sync` takes. */
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { parsePs } from "../units.js";
import { Quantum } from "./quantum.js";

export interface Sync {
  kind: "exact" | "lockstep" | "quantum" | "adaptive";
  /** Those with one are decoupled. */
  quantum?: Quantum;
  /** Whether decoupled cores' cache accesses are committed in time order. */
  reorders?: boolean;
  /** Where the annotation points of `adaptive` are. */
  functions?: string[];
  candidatesFile?: string;
}

const MAX_QUANTUM_PS = 1e12;
const ADAPTIVE_DEFAULTS = { base: "100us", min: "1us", a: "0.5", b: "0.1", c: "1us" };
const KEYS = { quantum: ["mooc"], adaptive: [...Object.keys(ADAPTIVE_DEFAULTS), "at", "candidates", "mooc"] };

export function parseSync(text = "exact"): Sync {
  if (text === "exact" || text === "lockstep") return { kind: text };
  const [, kind, list] = /^(quantum(?=:)|adaptive)(?::(.*))?$/s.exec(String(text).trim()) ?? [];
  if (!kind) throw new InputError(printable(`sync must be exact, lockstep, quantum:TIME or adaptive, not "${text}"`));
  try {
    return readDecoupled(kind as keyof typeof KEYS, list?.split(/,(?=\s*\w+\s*=)/) ?? []);
  } catch (error) {
    throw error instanceof InputError ? new InputError(printable(`sync ${text}: ${error.message}`)) : error;
  }
}

function readDecoupled(kind: keyof typeof KEYS, items: string[]): Sync {
  const fixedPs = kind === "quantum" ? readQuantumPs(items.shift()!) : 0;
  const entries = items.map((item) => {
    const [, key, value] = /^\s*(\w+)\s*=\s*(.+?)\s*$/s.exec(item) ?? [];
    if (KEYS[kind].includes(key)) return [key, value];
    throw new InputError(`"${item}" is not KEY=VALUE with one of the keys ${KEYS[kind].join(", ")}`);
  });
  const {
    base,
    min,
    a,
    b,
    c,
    candidates,
    mooc = "on",
  }: Record<string, string> = { ...ADAPTIVE_DEFAULTS, ...Object.fromEntries(entries) };
  if (mooc !== "on" && mooc !== "off") throw new InputError(`mooc must be on or off, not "${mooc}"`);
  const reorders = mooc === "on";
  if (kind === "quantum")
    return {
      kind,
      reorders,
      quantum: new Quantum({ basePs: fixedPs, minPs: fixedPs, shrink: 1, growth: 0, stepPs: 0 }),
    };

  const [basePs, minPs] = [base, min].map(readQuantumPs);
  if (minPs > basePs) throw new InputError(`min (${min}) is above base (${base})`);
  const quantum = new Quantum({
    basePs,
    minPs,
    shrink: readFactor("a", a),
    growth: readFactor("b", b),
    stepPs: parsePs(c),
  });
  const functions = entries.flatMap(([key, value]) => (key === "at" ? value : []));
  return { kind, reorders, quantum, functions, candidatesFile: candidates };
}

function readQuantumPs(text: string): number {
  const ps = parsePs(text);
  if (ps > 0 && ps <= MAX_QUANTUM_PS) return ps;
  throw new InputError(`a quantum is above zero and at most 1 s, not ${text}`);
}

function readFactor(name: string, text: string): number {
  if (Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InputError(`${name} must be a number from 0 to 1, not "${text}"`);
}
