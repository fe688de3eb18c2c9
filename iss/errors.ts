import { hex32 } from "./bits.js";

/** Bad usage or input. The message is one line that names the cause. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** Something the guest did that ends the run. `hint` is the way out, where there is one. */
export class GuestFault extends Error {
  override readonly name: string = "GuestFault";

  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** The instruction that is running cannot complete, and has had no effect. The exception model decides what follows. */
export class InstructionFault extends GuestFault {
  constructor(
    readonly reason: "unaligned" | "division by zero" | "FPU disabled",
    readonly address?: number,
  ) {
    super(address === undefined ? reason : `${reason} access to ${hex32(address)}`);
  }
}
