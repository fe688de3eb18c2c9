/**
 * Most flags are never read, so translated code does not compute them. It keeps what they come from, in locals or in
 * the core's state, with a note of the form.
 */
import type { Code } from "../wasm/code.js";
import { Op } from "../wasm/opcodes.js";
import { Local } from "./abi.js";

/** In memory, tags 0 and 1 are a flag's value and the others are forms. */
export const FlagForm = { value: 1, difference: 2, sum: 3, result: 4 } as const;

/** The bits of the flag nibble. */
export const FlagIndex = { v: 0, c: 1, z: 2, n: 3 } as const;

/** Pushes 0 or 1. Only N and Z can have the form `result`. */
export function pushLazyFlag(code: Code, flag: number, form: number): void {
  const pushResult = (): Code => {
    if (form === FlagForm.result) return code.get(Local.result);
    return code
      .get(Local.left)
      .get(Local.right)
      .op(form === FlagForm.sum ? Op.add : Op.sub);
  };
  switch (flag) {
    case FlagIndex.n:
      pushResult().with(Op.ltS, 0);
      break;
    case FlagIndex.z:
      pushResult().op(Op.eqz);
      break;
    case FlagIndex.c:
      if (form === FlagForm.sum) pushResult().get(Local.left).op(Op.ltU);
      else code.get(Local.left).get(Local.right).op(Op.geU);
      break;
    default:
      pushResult().get(Local.left).op(Op.xor);
      (form === FlagForm.sum ? pushResult() : code.get(Local.left)).get(Local.right).op(Op.xor);
      code.op(Op.and).with(Op.shrU, 31);
  }
}
