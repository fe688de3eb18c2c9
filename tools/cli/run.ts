import type { Command } from "commander";
import { InputError } from "../../glue/inspect.js";
import { GuestConsole } from "./guest-console.js";
import {
  addGuestArguments,
  addNativeOptions,
  addRunOptions,
  addThreadOptions,
  type Flags,
  readJob,
  shareAmongThreads,
  valueOption,
} from "./options.js";
import { debugGuest, runGuest } from "./run-guest.js";
import { addTraceOptions, type TraceFlags, withTraces } from "./traces.js";

const NATIVE_HELP =
  "auto (the default: hot code, with exact results), none, all, or a list of names, wildcards and addresses";

const GDB_HELP = "halt at the start and wait for GDB on this port of 127.0.0.1; 0 takes a free one";
const MAX_PORT = 65535;

const HELP_END = `
The guest's stdin, stdout, stderr and exit status are the command's. The summary
goes to stderr. Ctrl-C stops the guest and still writes the report.

Examples:
  tandem run app.elf -- in.bmp out.jpg
  tandem run app.elf --clock 48MHz --max-cycles 1e9 --report run.json
  tandem run app.elf --platform realview-eb
  tandem run app.elf --platform board.yaml --set bus.clock=25MHz --sync quantum:1ms
  tandem run app.elf --trace app.txt --trace-functions dct --trace-cycles 1e6:2e6
  tandem run app.elf --gdb 3333
  tandem run app.elf --native 'dct,huff*'
  tandem run app.elf --impl stages.ts --timing dct=fixed:5000
  tandem run app.elf --impl stages.c --cflags '-Iinclude -DNDEBUG' --verify
  tandem run app.elf --impl stages.c --save-fit app.fit.json`;

export function define(command: Command): void {
  command.description("run an image once and count its cycles").addHelpText("after", HELP_END);
  addGuestArguments(command);
  addNativeOptions(command, NATIVE_HELP);
  command.option("--save-fit <file>", "save what fitted timing has measured, for --timing fitted:FILE");
  addRunOptions(command, "write the results");
  addThreadOptions(command);
  addTraceOptions(command);
  command.optionsGroup("Debugging:").addOption(valueOption("--gdb <port>", GDB_HELP, parsePort));
  command.action(async (image: string, args: string[], flags: Flags & TraceFlags & { gdb?: number }) => {
    const job = await readJob(image, args, flags);
    shareAmongThreads(job, flags);
    const terminal = new GuestConsole(job.quiet);
    await withTraces(job, flags, () =>
      flags.gdb === undefined ? runGuest(job, terminal, (report) => report) : debugGuest(job, terminal, flags.gdb),
    );
  });
}

function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= MAX_PORT) return Number(text);
  throw new InputError(`give a port from 0 to ${MAX_PORT}; the server listens on 127.0.0.1 only`);
}
