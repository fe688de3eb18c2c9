/** Flags and conditions. Sets of flags are nibbles here. */
import { setBits } from "../../../iss/bits.js";
import { ALL_FLAGS, Condition, Flag, flagsReadBy, registerTestedBy } from "../../../iss/conditions.js";
import { FLAGS_SHIFT } from "../../../iss/usage.js";
import type { Code } from "../../wasm/code.js";
import { MemoryOp, Op } from "../../wasm/opcodes.js";
import { Import, Local, StateWord } from "../abi.js";
import { FlagForm, FlagIndex, pushLazyFlag } from "../flag-forms.js";
import type { Emitter } from "./emitter.js";

const FIRST_FLAG_LOCAL = Local.firstResource + FLAGS_SHIFT;

/** After CMP, most conditions are one comparison of its operands. */
const COMPARISONS: Record<number, number | undefined> = {
  [Condition.eq]: Op.eq,
  [Condition.cs]: Op.geU,
  [Condition.hi]: Op.gtU,
  [Condition.ge]: Op.geS,
  [Condition.gt]: Op.gtS,
};

/** Pushes 0 or 1. */
export function pushFlag(emitter: Emitter, flag: number): Code {
  emitter.load(1 << (FLAGS_SHIFT + flag));
  const form = emitter.state.flagForms[flag];
  if (form === FlagForm.value) emitter.code.get(FIRST_FLAG_LOCAL + flag);
  else pushLazyFlag(emitter.code, flag, form);
  return emitter.code;
}

/** Takes 0 or 1 from the stack. */
export function popFlag(emitter: Emitter, flag: number): void {
  emitter.code.set(FIRST_FLAG_LOCAL + flag);
  setFlagForms(emitter, 1 << flag, FlagForm.value);
}

/** The locals that the form refers to must have been set. */
export function setFlagForms(emitter: Emitter, flags: number, form: number): void {
  for (let flag = 0; flag < 4; flag++) if (flags & (1 << flag)) emitter.state.flagForms[flag] = form;
  emitter.markWritten(flags << FLAGS_SHIFT);
}

/** Sets N and Z from the value on the stack, and leaves it there. */
export function noteResult(emitter: Emitter): void {
  emitter.code.tee(Local.result);
  setFlagForms(emitter, Flag.n | Flag.z, FlagForm.result);
}

/** Gives those of `flags` that are resident the form that paths can share. */
export function evaluateFlags(emitter: Emitter, flags: number): void {
  const { state } = emitter;
  for (const flag of setBits(flags & (state.resident >> FLAGS_SHIFT))) {
    if (state.flagForms[flag] !== FlagForm.value) pushFlag(emitter, flag).set(FIRST_FLAG_LOCAL + flag);
    state.flagForms[flag] = FlagForm.value;
  }
}

/** Sets C to the value on the stack, unless the local `amount` is zero. */
export function popCarryIfShifted(emitter: Emitter): void {
  const { code, state } = emitter;
  if (state.resident & (Flag.c << FLAGS_SHIFT)) {
    pushFlag(emitter, FlagIndex.c).get(Local.amount).op(Op.select);
    popFlag(emitter, FlagIndex.c);
    return;
  }
  // Keeping the old tag spares working out a carry that is seldom wanted.
  const tagAddress = emitter.stateAddress(StateWord.flagTags) + FlagIndex.c;
  code.set(FIRST_FLAG_LOCAL + FlagIndex.c).i32(0);
  code
    .get(FIRST_FLAG_LOCAL + FlagIndex.c)
    .i32(0)
    .access(MemoryOp.load8U, tagAddress);
  code.get(Local.amount).op(Op.select).access(MemoryOp.store8, tagAddress);
}

export function pushCondition(emitter: Emitter, condition: number): void {
  const { code } = emitter;
  const tested = registerTestedBy(condition);
  if (tested !== undefined) return void emitter.push(tested).with(condition & 1 ? Op.ne : Op.eq, 0);
  const reads = flagsReadBy(condition);
  emitter.load(reads << FLAGS_SHIFT);
  const comparison = COMPARISONS[condition & ~1];
  if (comparison && setBits(reads).every((flag) => emitter.state.flagForms[flag] === FlagForm.difference)) {
    code.get(Local.left).get(Local.right).op(comparison);
  } else {
    pushEvenCondition(emitter, condition & ~1);
  }
  if (condition & 1) code.op(Op.eqz);
}

function pushEvenCondition(emitter: Emitter, condition: number): void {
  const flag = (index: number): Code => pushFlag(emitter, index);
  if (condition === Condition.hi) {
    flag(FlagIndex.c);
  } else if (condition === Condition.ge || condition === Condition.gt) {
    flag(FlagIndex.n);
    flag(FlagIndex.v).op(Op.eq);
  } else {
    flag(setBits(flagsReadBy(condition))[0]);
  }
  if (condition === Condition.hi || condition === Condition.gt) flag(FlagIndex.z).op(Op.gtU);
}

export function loadFlags(emitter: Emitter, flags: number): void {
  emitter.code.call(Import.settleFlags);
  for (const flag of setBits(flags)) {
    emitter.code.i32(0).access(MemoryOp.load8U, emitter.stateAddress(StateWord.flagTags) + flag);
    emitter.code.set(FIRST_FLAG_LOCAL + flag);
    emitter.state.flagForms[flag] = FlagForm.value;
  }
}

/** Stores lazy flags as they are: a tag each, and the words that they come from. */
export function storeFlags(emitter: Emitter, flags: number): void {
  const { code } = emitter;
  const forms = emitter.state.flagForms;
  const tagsAddress = emitter.stateAddress(StateWord.flagTags);
  const storeWord = (name: "left" | "right" | "result"): void => {
    code.i32(0).get(Local[name]).access(MemoryOp.store, emitter.stateAddress(StateWord[name]));
  };
  const withForm = (form: number): number =>
    forms.reduce((set, each, flag) => set | (Number(each === form) << flag), 0);

  if (flags & withForm(FlagForm.result)) storeWord("result");
  if (flags & (withForm(FlagForm.sum) | withForm(FlagForm.difference))) {
    storeWord("left");
    storeWord("right");
  }
  let rest = flags;
  const lazy = ~withForm(FlagForm.value);
  const tags = forms.reduce((word, form, flag) => word | (form << (8 * flag)), 0);
  for (const [group, first, opcode] of TAG_GROUPS) {
    if ((rest & lazy & group) !== group) continue;
    code
      .i32(0)
      .i32(tags >> (8 * first))
      .access(opcode, tagsAddress + first);
    rest &= ~group;
  }
  for (const flag of setBits(rest)) {
    code.i32(0);
    if (forms[flag] === FlagForm.value) code.get(FIRST_FLAG_LOCAL + flag);
    else code.i32(forms[flag]);
    code.access(MemoryOp.store8, tagsAddress + flag);
  }
}

/** Neighbouring tags go in one store. */
const TAG_GROUPS = [
  [ALL_FLAGS, FlagIndex.v, MemoryOp.store],
  [Flag.n | Flag.z, FlagIndex.z, MemoryOp.store16],
  [Flag.c | Flag.v, FlagIndex.v, MemoryOp.store16],
];
