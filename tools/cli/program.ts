import { type Command, CommanderError } from "commander";
import { InputError } from "../../glue/inspect.js";
import { ClosedPipe, print, tell, tellDetails } from "../output/streams.js";

export const badInputStatus = 125;

/** Defines and runs a command line, and turns whatever goes wrong into a message and a status. */
export async function runProgram(program: Command, define: (program: Command) => Promise<void> | void): Promise<void> {
  // Commands inherit these settings when they are made.
  program.exitOverride().configureOutput({ writeOut: (text) => print([text.trimEnd()]), writeErr: () => {} });
  try {
    await define(program);
    await program.parseAsync();
  } catch (error) {
    process.exitCode = explain(error);
  }
}

function explain(error: unknown): number {
  if (error instanceof ClosedPipe) return ClosedPipe.status;
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return 0;
    const cause = error.code === "commander.help" ? "unknown command" : error.message.replace(/^error: |\.$/g, "");
    tell(`${cause.replace("\n(Did", " (did")}; see --help`);
  } else if (error instanceof InputError) {
    tell(error.message);
  } else if (error instanceof Error && error.message.includes("Cannot allocate Wasm memory")) {
    // The disassembler, the demangler and the compilers are WebAssembly too.
    tell("cannot reserve address space for a WebAssembly module; raise `ulimit -v`");
  } else {
    // Node's own status for this, 1, would pass for the guest's.
    tell("internal error; please report it with these lines:");
    tellDetails(String(error instanceof Error ? error.stack : error).split("\n"));
  }
  return badInputStatus;
}
