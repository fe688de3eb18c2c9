/** What the profiler knows of functions and instructions before they run. */
import type { Core } from "../../iss/core.js";
import { countUpTo } from "../../iss/elf/spans.js";
import type { FunctionSymbol, SymbolTable } from "../../iss/elf/symbols.js";
import { addressOf, LR, PC, SP, type Action, type Instruction, type Location } from "../../iss/instruction.js";
import type { Site as ObservedSite, Span, Tally as ObservedTally } from "../../iss/observer.js";
import { isSystemAction, writesPc } from "../../iss/usage.js";
import type { Edge, Path } from "./call-paths.js";
import { movesStackRelatively } from "./stack-moves.js";

/** A function, or all the code that no symbol covers. */
export class Routine {
  constructor(readonly symbol: FunctionSymbol | undefined) {}

  get name(): string {
    return this.symbol?.name ?? "(no function)";
  }
}

export class Tally implements ObservedTally {
  runs = 0;
  cycles = 0;

  constructor(
    readonly address: number,
    readonly routine: Routine,
    readonly isEntry: boolean,
  ) {}
}

/** A `table` jump means nothing while it stays in its function. An `indirect` one may be a return. */
export const enum JumpKind {
  none,
  direct,
  table,
  indirect,
  exceptionReturn,
}

export class Site implements ObservedSite {
  readonly next: Location;
  readonly jump: JumpKind;
  readonly mayReturn: boolean;
  /** A plain branch to its own function's entry is a loop, whatever LR holds. */
  readonly mayLink: boolean;
  /** Where it last jumped, and the call that it last made. They save two look-ups at nearly every call. */
  lastTarget: Location;
  lastTargetTally: Tally;
  lastCaller: Path | undefined = undefined;
  lastEdge: Edge | undefined = undefined;

  constructor(
    readonly instruction: Instruction,
    readonly tally: Tally,
    readonly endsFunction: boolean,
    /** Whether SP stays on the same stack, however far it moves. */
    readonly keepsStack: boolean,
  ) {
    this.next = instruction.next;
    this.jump = jumpKindOf(instruction.action);
    this.mayReturn = this.jump === JumpKind.indirect;
    this.mayLink = instruction.action.kind !== "branch" || instruction.action.links;
    this.lastTarget = instruction.location;
    this.lastTargetTally = tally;
  }
}

function jumpKindOf(action: Action): JumpKind {
  if (!writesPc(action)) return JumpKind.none;
  if (isSystemAction(action)) return JumpKind.exceptionReturn;
  if (action.kind === "branch") return JumpKind.direct;
  // A veneer changes state with `bx pc`.
  if (action.kind === "branchExchange" && action.rm === PC) return JumpKind.table;
  if (action.kind === "load" && action.rn !== SP && action.offset.kind !== "immediate") return JumpKind.table;
  const isComputed = action.kind === "alu" && !(action.operand.kind === "register" && action.operand.rm === LR);
  return isComputed ? JumpKind.table : JumpKind.indirect;
}

const NOWHERE: Span = { address: 0, sizeBytes: 0 };

export class Sites {
  /** By address. */
  readonly tallies = new Map<number, Tally>();
  private readonly routines = new Map<FunctionSymbol | undefined, Routine>();

  constructor(
    private readonly core: Core,
    private readonly symbols: SymbolTable,
  ) {}

  of(instruction: Instruction): Site {
    const tally = this.tallyAt(instruction.location);
    const endsFunction = this.symbols.functionAt(addressOf(instruction.next)) !== tally.routine.symbol;
    const keepsStack = movesStackRelatively(instruction, this.core, this.symbols);
    return new Site(instruction, tally, endsFunction, keepsStack);
  }

  tallyAt(location: Location): Tally {
    const address = addressOf(location);
    let tally = this.tallies.get(address);
    if (tally) return tally;
    const symbol = this.symbols.functionAt(address);
    if (!this.routines.has(symbol)) this.routines.set(symbol, new Routine(symbol));
    this.tallies.set(address, (tally = new Tally(address, this.routines.get(symbol)!, address === symbol?.address)));
    return tally;
  }

  /** Within its function, as far as no other one lies inside that. Only a jump that cannot link may go to the entry. */
  quietTargets({ jump, tally, mayLink }: Site): Span {
    if (jump !== JumpKind.direct && jump !== JumpKind.table) return NOWHERE;
    const { symbol } = tally.routine;
    const { functions } = this.symbols;
    const count = countUpTo(functions, tally.address);
    const end = Math.min(
      symbol ? symbol.address + symbol.sizeBytes : 2 ** 32 - 2,
      functions[count]?.address ?? Infinity,
    );
    const before: FunctionSymbol | undefined = functions[count - 1];
    const address =
      symbol && before === symbol ? symbol.address + (mayLink ? 2 : 0) : before ? before.address + before.sizeBytes : 0;
    // After a function inside a function inside another, the gap may still belong to the middle one.
    return address < end && this.symbols.functionAt(address) === symbol
      ? { address, sizeBytes: end - address }
      : NOWHERE;
  }
}
