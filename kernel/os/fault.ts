/** Ends a schedule. The message is one line. */
export class OsFault extends Error {
  constructor(
    message: string,
    readonly outcome: "fault" | "deadlock" = "fault",
  ) {
    super(message);
  }
}
