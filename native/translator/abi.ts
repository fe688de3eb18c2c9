/**
 * How translated code is called. Every region is a function `(counter, depth, entry) -> (counter, next)`. Registers
 * and flags pass through the core's state in memory. `next` is the location that the guest returns to, or an exit code.
 */
import { Slot } from "../../iss/memory/layout.js";
import type { FunctionType } from "../wasm/module.js";
import { Type, type ValueType } from "../wasm/opcodes.js";

export const TYPES: readonly FunctionType[] = [
  { params: [Type.i64, Type.i32, Type.i32], results: [Type.i64, Type.i32] },
  { params: [], results: [] },
  { params: [Type.i32, Type.i32, Type.i32], results: [Type.i32] },
  { params: [Type.i32, Type.i32], results: [Type.i32] },
  { params: [Type.i32, Type.i32, Type.i32, Type.i32], results: [Type.i32] },
];
export const TypeIndex = { region: 0, procedure: 1, threeWords: 2, twoWords: 3, fourWords: 4 } as const;

/** What each region imports from the runtime. */
export const IMPORTS = [
  { name: "dispatch", type: TypeIndex.region },
  { name: "settleFlags", type: TypeIndex.procedure },
  { name: "admit", type: TypeIndex.threeWords },
  { name: "fetch", type: TypeIndex.twoWords },
  { name: "float", type: TypeIndex.fourWords },
] as const;
export const Import = { dispatch: 0, settleFlags: 1, admit: 2, fetch: 3, float: 4 } as const;

export const Local = {
  counter: 0,
  depth: 1,
  /** The region's own location, or a label. */
  entry: 2,
  /** r0 to r15 and the four flags follow, in the order of a `ResourceMask`. */
  firstResource: 3,
  /** Where a jump goes; it is PC's local. */
  target: 18,
  /** The operands of the last addition or subtraction that set flags, and the last result that did. */
  left: 23,
  right: 24,
  result: 25,
  address: 26,
  temporary: 27,
  amount: 28,
  /** For a value on its way to a word that has no local. */
  stored: 29,
  probe: 30,
  wide: 31,
  double: 32,
} as const;

export const LOCALS: readonly ValueType[] = [
  ...new Array<ValueType>(Local.wide - Local.firstResource).fill(Type.i32),
  Type.i64,
  Type.f64,
];

/** The translator's words in the core's state. */
export const StateWord = {
  /** A byte for each flag: 0, 1 or a `FlagForm`. */
  flagTags: Slot.translator,
  left: Slot.translator + 1,
  right: Slot.translator + 2,
  result: Slot.translator + 3,
  cyclesLeft: Slot.translator + 4,
  instructions: Slot.translator + 5,
} as const;

/** The counter holds the cycles left above these bits, and counts instructions down in them. One subtraction does both. */
export const COUNTER_SHIFT = 22;
/** Where paths meet, the counter may be put back by as many instructions as a region holds. That must not carry. */
export const MAX_NATIVE_INSTRUCTIONS = 2 ** COUNTER_SHIFT - 2 ** 14;
/** Of two instructions, one may take no time. */
export const MAX_NATIVE_CYCLES = MAX_NATIVE_INSTRUCTIONS / 2;

export function counterValue(cycles: number, instructions = 0): number {
  return cycles * 2 ** COUNTER_SHIFT + instructions;
}

/** Guest calls are host calls. At this depth the host's stack is unwound, and the guest's returns are looked up. */
export const MAX_CALL_DEPTH = 400;

/** No location ends in binary 10, so labels and exit codes do. */
export const NOT_A_LOCATION = 2;

export function labelValue(index: number): number {
  return (index << 2) | NOT_A_LOCATION;
}

const SITE_BITS = 14;
export const MAX_REGIONS = 2 ** (30 - SITE_BITS);

/** Region 0 is the runtime, whose exits leave their location in the core's state. */
export const RuntimeSite = { untranslated: 0, watchedReturn: 1 } as const;

export function exitCode(regionSlot: number, site: number): number {
  return labelValue((regionSlot << SITE_BITS) | site);
}

export function regionSlotOf(code: number): number {
  return code >>> (2 + SITE_BITS);
}

export function siteOf(code: number): number {
  return (code >>> 2) & (2 ** SITE_BITS - 1);
}
