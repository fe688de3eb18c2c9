/** The module that all regions of a core share: the way in from JavaScript, and the look-up of indirect jumps. */
import type { Core } from "../../iss/core.js";
import { SP, type Location } from "../../iss/instruction.js";
import { Area, Slot } from "../../iss/memory/layout.js";
import { Code } from "../wasm/code.js";
import { encodeModule } from "../wasm/module.js";
import { MemoryOp, Op, Type } from "../wasm/opcodes.js";
import { COUNTER_SHIFT, exitCode, Local, LOCALS, MAX_NATIVE_INSTRUCTIONS, NOT_A_LOCATION, RuntimeSite } from "./abi.js";
import { StateWord, TypeIndex, TYPES, type Import } from "./abi.js";
import { admit, ADMIT_LOCALS } from "./admit.js";
import { FlagForm, FlagIndex, pushLazyFlag } from "./flag-forms.js";
import { FLOAT_CALL_LOCALS, floatCall, hostFloat } from "./float-call.js";

/** A place where translated code can be entered. */
export interface Entry {
  regionSlot: number;
  label: number;
  /** The most that can pass before the code next looks at the budget. */
  marginCycles: number;
}

export type RegionFunction = (...args: never[]) => unknown;

/** The entry table is direct-mapped, by halfword. A row of zeros matches no location. */
const ROWS = 2 ** 20;
const ROW_WORDS = 4;
const Column = { key: 0, regionSlot: 1, label: 2, marginCycles: 3 };

const FunctionIndex = { hostAccess: 0, hostFloat: 1, dispatch: 2, settleFlags: 3 };
const LOW_BIT_OF_EACH_BYTE = 0x01010101;

export class Runtime {
  /** Runs a region, and returns an exit code. */
  readonly enter: (regionSlot: number, label: number, budgetCycles: number) => number;
  readonly imports: { memory: WebAssembly.Memory } & Record<keyof typeof Import, RegionFunction>;
  private readonly regions: WebAssembly.Table;
  private readonly rows: Int32Array;

  constructor(core: Core) {
    const { memory, stateAddress, place, system } = core;
    const rows = ROWS / 2 ** Math.ceil(Math.log2(place.count));
    const tableAddress = memory.privateBase + Area.entryTable + 4 * ROW_WORDS * rows * place.index;
    const bytes = encodeModule({
      types: TYPES,
      imports: [
        { name: "access", type: TypeIndex.threeWords },
        { name: "float", type: TypeIndex.fourWords },
      ],
      functions: [
        {
          name: "dispatch",
          type: TypeIndex.region,
          locals: [Type.i32],
          code: dispatch(stateAddress, tableAddress, rows),
        },
        { name: "settleFlags", type: TypeIndex.procedure, locals: SETTLE_LOCALS, code: settleFlags(stateAddress) },
        { name: "enter", type: TypeIndex.threeWords, locals: [Type.i64, Type.i32], code: enter(stateAddress) },
        {
          name: "admit",
          type: TypeIndex.threeWords,
          locals: ADMIT_LOCALS,
          code: admit(core, FunctionIndex.hostAccess),
        },
        {
          name: "float",
          type: TypeIndex.fourWords,
          locals: FLOAT_CALL_LOCALS,
          code: floatCall(stateAddress, FunctionIndex.hostFloat),
        },
      ],
      tableSize: 0,
    });
    const access = (address: number, description: number, cyclesLeft: number): number =>
      core.accessBeyond(address, description, cyclesLeft);
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), {
      host: { memory: memory.wasm, access, float: hostFloat(core.words) },
    });
    this.enter = exports.enter as Runtime["enter"];
    this.regions = exports.table as WebAssembly.Table;
    this.imports = {
      memory: memory.wasm,
      dispatch: exports.dispatch as RegionFunction,
      settleFlags: exports.settleFlags as RegionFunction,
      admit: exports.admit as RegionFunction,
      float: exports.float as RegionFunction,
      fetch: (address: number, cyclesLeft: number) => system!.fetch(address, cyclesLeft),
    };
    this.rows = new Int32Array(memory.wasm.buffer, tableAddress, rows * ROW_WORDS);
  }

  setRegion(slot: number, run: RegionFunction | null): void {
    if (slot >= this.regions.length) this.regions.grow(slot + 64);
    this.regions.set(slot, run);
  }

  publish(location: Location, { regionSlot, label, marginCycles }: Entry): void {
    const row = this.rowOf(location);
    this.rows[row + Column.key] = location ^ NOT_A_LOCATION;
    this.rows[row + Column.regionSlot] = regionSlot;
    this.rows[row + Column.label] = label;
    this.rows[row + Column.marginCycles] = marginCycles;
  }

  withdraw(location: Location): void {
    this.rows[this.rowOf(location) + Column.key] = 0;
  }

  private rowOf(location: Location): number {
    return ((location >>> 1) * ROW_WORDS) & (this.rows.length - 1);
  }
}

/** Pushes whether the jump to the location in `local` is the return that the core watches for. */
export function pushIsWatchedReturn(code: Code, stateAddress: number, local: number): void {
  const word = (slot: number): Code => code.i32(0).access(MemoryOp.load, stateAddress + 4 * slot);
  word(Slot.watchedReturn).get(local).op(Op.eq);
  word(SP);
  word(Slot.watchedStack).op(Op.gtU).op(Op.or);
}

/** Has a region's type, and goes on at the location that it is given. An exit code is passed back unchanged. */
function dispatch(stateAddress: number, tableAddress: number, rows: number): Code {
  const code = new Code();
  const [location, row] = [Local.entry, Local.firstResource];
  const column = (index: number): Code => code.get(row).access(MemoryOp.load, tableAddress + 4 * index);
  const leave = (site: number): void => {
    code
      .i32(0)
      .get(location)
      .access(MemoryOp.store, stateAddress + 4 * Slot.next);
    code.get(Local.counter).i32(exitCode(0, site)).op(Op.return).end();
  };

  code.get(location).with(Op.and, 3).with(Op.eq, NOT_A_LOCATION).if();
  code.get(Local.counter).get(location).op(Op.return).end();
  pushIsWatchedReturn(code, stateAddress, location);
  code.if();
  leave(RuntimeSite.watchedReturn);

  code
    .get(location)
    .with(Op.and, (rows - 1) << 1)
    .with(Op.mul, 2 * ROW_WORDS)
    .set(row);
  column(Column.key).get(location).with(Op.xor, NOT_A_LOCATION).op(Op.ne);
  code.get(Local.counter).i64(COUNTER_SHIFT).op(Op.shrU64).op(Op.wrap);
  column(Column.marginCycles).op(Op.ltU).op(Op.or).if();
  leave(RuntimeSite.untranslated);

  code.get(Local.counter).get(Local.depth);
  column(Column.label);
  return column(Column.regionSlot).callIndirect(TypeIndex.region, { tail: true });
}

/** It has no parameters, but numbers its locals as a region does. */
const SETTLE_LOCALS = [...TYPES[TypeIndex.region].params, ...LOCALS];

/** Replaces each lazy flag in the core's state by its value. */
function settleFlags(stateAddress: number): Code {
  const code = new Code();
  for (const name of ["left", "right", "result"] as const) {
    code.i32(0).access(MemoryOp.load, stateAddress + 4 * StateWord[name]);
    code.set(Local[name]);
  }
  for (const flag of Object.values(FlagIndex)) {
    const tagAddress = stateAddress + 4 * StateWord.flagTags + flag;
    const forms = [FlagForm.difference, FlagForm.sum, ...(flag >= FlagIndex.z ? [FlagForm.result] : [])];
    code.i32(0).i32(0).access(MemoryOp.load8U, tagAddress).tee(Local.temporary);
    for (const form of forms) {
      pushLazyFlag(code, flag, form);
      code.get(Local.temporary).with(Op.ne, form).op(Op.select);
    }
    code.access(MemoryOp.store8, tagAddress);
  }
  return code;
}

function enter(stateAddress: number): Code {
  const code = new Code();
  const [regionSlot, label, budgetCycles, counter, next] = [0, 1, 2, 3, 4];
  const address = (slot: number): number => stateAddress + 4 * slot;

  // One multiplication spreads the flag nibble over four bytes.
  code.i32(0).i32(0).access(MemoryOp.load, address(Slot.flags));
  code.with(Op.mul, 0x00204081).with(Op.and, LOW_BIT_OF_EACH_BYTE).access(MemoryOp.store, address(StateWord.flagTags));

  code.get(budgetCycles).op(Op.extendU).i64(COUNTER_SHIFT).op(Op.shl64).i64(MAX_NATIVE_INSTRUCTIONS).op(Op.or64);
  code.i32(0).get(label).get(regionSlot).callIndirect(TypeIndex.region).set(next).set(counter);
  const again = code.loop();
  code.get(next).with(Op.and, 3).with(Op.ne, NOT_A_LOCATION).if();
  code.get(counter).i32(0).get(next).call(FunctionIndex.dispatch).set(next).set(counter);
  code.branch(again).end().end();

  code.call(FunctionIndex.settleFlags);
  code.i32(0);
  for (const flag of Object.values(FlagIndex)) {
    code.i32(0).access(MemoryOp.load8U, address(StateWord.flagTags) + flag);
    code.with(Op.shl, flag);
  }
  code.op(Op.or).op(Op.or).op(Op.or).access(MemoryOp.store, address(Slot.flags));
  code.i32(0).get(counter).i64(COUNTER_SHIFT).op(Op.shrU64).op(Op.wrap);
  code.access(MemoryOp.store, address(StateWord.cyclesLeft));
  code.i32(0).i32(MAX_NATIVE_INSTRUCTIONS).get(counter).op(Op.wrap);
  code.with(Op.and, 2 ** COUNTER_SHIFT - 1).op(Op.sub);
  code.access(MemoryOp.store, address(StateWord.instructions));
  return code.get(next);
}
