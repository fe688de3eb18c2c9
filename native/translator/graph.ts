/** The control-flow graph of a region. */
import type { Instruction, Location } from "../../iss/instruction.js";

export interface Target {
  location: Location;
  /** Without a node, control leaves the region: to the interpreter if the path is `cold`, else to other code. */
  node?: Node;
  cold?: boolean;
}

/** Instructions that are only entered at the top. */
export interface Node {
  location: Location;
  /** Without the system instruction that may follow them, so there can be none. */
  instructions: readonly Instruction[];
  /** Whether it is a copy of a callee's code, made for one call. */
  inlined: boolean;
  /** Where it goes if the last instruction does not jump. Without it, that one always jumps, or a system one follows. */
  straight?: Target;
  jump?: Jump;
}

export interface Jump {
  /** The destinations that are expected. */
  guesses: Target[];
  /** What any other is. A `table` miss asks for a new translation. */
  otherwise: "jump" | "table" | "return" | "call";
  /** Where the call comes back. */
  resume?: Target;
  /** Whether `guesses` were seen in earlier runs, and are not told by the code. */
  observed?: boolean;
}

export function targetsOf({ straight, jump }: Node): Target[] {
  const targets = jump ? [...jump.guesses] : [];
  if (jump?.resume) targets.push(jump.resume);
  if (straight) targets.push(straight);
  return targets;
}
