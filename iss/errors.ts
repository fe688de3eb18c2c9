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
