/** The types of the library's interface. Addresses and register values are unsigned 32-bit numbers. */
import type { PlatformSpec } from "./platform/spec.js";
import type { Candidates, PeripheralReport, PlatformReport } from "./platform-api.js";

export type * from "./platform-api.js";
export type { PlatformSpec };

export interface ParallelOptions {
  /** At most this many threads share the simulation. Results are the same for any number. Default: 1. */
  jobs?: number;
  /** How far a thread works ahead of the others: `atga+` (the default), `dynamic` or `static[:TIME]`. */
  parallel?: string;
}

export interface LoadOptions extends ParallelOptions {
  /** The guest's arguments, without the program name. */
  args?: readonly string[];
  /** Default: the core that the image's attributes name. */
  cpu?: string;
  /** Default: 100 MHz. */
  clockHz?: number;
  /** A built-in platform's name, a platform file's path, or what such a file holds. */
  platform?: string | PlatformSpec;
  /** Changes to the platform by dotted key, such as `{ "caches.l1d.size": "16KiB" }`. */
  platformSettings?: Record<string, string>;
  /** `exact` (the default), `lockstep`, `quantum:TIME[,mooc=off]` or `adaptive[:KEY=VALUE,...]`. */
  sync?: string;
  /** Is told of each interrupt that a platform's core takes. */
  onInterrupt?: (interrupt: { core: string; cycles: number; timePs: number }) => void;
  /** Addresses whose 256 MiB windows get RAM, besides those that the image touches. */
  ram?: readonly number[];
  /**
   * What an access outside RAM does: `stop` the run (the default) or raise an `abort` exception in the guest. With
   * `zero`, peripheral addresses read as zero and ignore writes, and the others stop the run.
   */
  unmapped?: "stop" | "abort" | "zero";
  /** The folder that confines the guest's files. Default: the working folder. */
  root?: string;
  /** An empty folder that takes the guest's changes to files. `root` is then only read. */
  scratch?: string;
  /** Lets the guest run host commands through SYS_SYSTEM. */
  allowSystem?: boolean;
  /** The guest's whole input, or `inherit` for this process's own. Default: empty. */
  stdin?: Uint8Array | "inherit";
  /** Default: this process's own streams. */
  stdout?: (bytes: Uint8Array) => void;
  stderr?: (bytes: Uint8Array) => void;
  /** Sees the input as the guest consumes it, so that a run can be repeated. A read at the end is empty. */
  onStdinRead?: (bytes: Uint8Array) => void;
  /** Gets one line for each oddity that does not end the run, such as a refused path. */
  onWarning?: (text: string) => void;
  /** Measures every function; see `Simulator.profile`. No function can be picked then. */
  profile?: boolean;
  /** At most one of each format. They end with the program, or at `Simulator.endTraces`. */
  traces?: readonly TraceOptions[];
}

export interface TraceOptions {
  format: "instructions" | "perfetto" | "vcd";
  /** Gets the trace piece by piece, while the simulation runs. */
  write: (text: string) => void;
  /** Names, wildcards and addresses. Not for `vcd`. Default: all. */
  functions?: readonly string[];
  /** The trace covers the cycles from the first of these up to, but without, the second. */
  fromCycles?: number;
  untilCycles?: number;
}

export interface PickOptions {
  /** A mode, or names, wildcards and addresses of functions. Default: `auto`, plus every equivalent in `impl`. */
  native?: "auto" | "none" | "all" | readonly string[];
  /** Files of equivalents. */
  impl?: readonly string[];
  /** Compiler options for the C files in `impl`, one to an element. */
  cflags?: readonly string[];
  /** Entries of the form `[FUNCTION=]MODE`. */
  timing?: readonly string[];
  /** Runs each call of an equivalent both ways. The first difference ends the run as a fault. */
  verify?: boolean;
}

export interface RunOptions {
  /** Pauses at the first instruction boundary at or after this total cycle count. */
  maxCycles?: number;
  /** Pauses after this much host time. */
  timeoutSeconds?: number;
  signal?: AbortSignal;
  /** Makes Ctrl-C end the run and not the process. Unlike `signal`, it also stops an equivalent that never returns. */
  stopOnSigint?: boolean;
  /** Called some ten times a second. */
  onProgress?: (progress: { cycles: number; instructions: number; hostSeconds: number }) => void;
}

export interface GdbOptions {
  /** On 127.0.0.1. With 0, any free one is taken. */
  port: number;
  /** From then on the guest is halted at its start, and waits for GDB. */
  onListening?: (port: number) => void;
  load?: LoadOptions;
  pick?: PickOptions;
  /** The limits count from each reset, and no time passes while the guest is halted. */
  run?: RunOptions;
}

/** After `cycle-limit`, `timeout` and `interrupted`, `run` can be called again, unless an equivalent was cut off. */
export type Outcome = "exited" | "fault" | "cycle-limit" | "timeout" | "interrupted";

export type Engine = "translated" | "assemblyscript" | "c" | "wasm";

export interface FunctionReport {
  /** If there are several. */
  core?: string;
  name: string;
  engine: Engine;
  timing: string;
  calls: number;
  /** Including what the function calls. */
  cycles: number;
  /** With fitted timing: the calls that were measured, and the standard error of `cycles`. */
  sampledCalls?: number;
  expectedErrorPercent?: number;
}

export interface FaultReport {
  /** If there are several. */
  core?: string;
  message: string;
  /** The way out, where there is one. */
  hint?: string;
  /** Of the instruction. */
  address: number;
  instruction?: string;
  function?: string;
  /** Innermost first. */
  callChain: string[];
}

export interface RunReport {
  format: 1;
  kind: "run";
  image: ImageIdentity;
  cpu: string;
  clockHz: number;
  outcome: Outcome;
  /** The guest's status; or 124 at a limit, 126 after a fault, 130 when interrupted. */
  exitCode: number;
  cycles: number;
  instructions: number;
  /** Guest instructions that translated code executed. */
  nativeInstructions: number;
  /** Time spent in `run`. */
  hostSeconds: number;
  /** The part of it that went into translating. */
  translationSeconds: number;
  /** The picked functions. */
  functions: FunctionReport[];
  /** The standard error of `cycles`, if every estimate in it is fitted. */
  expectedErrorPercent?: number;
  /** With `verify`: the calls that were equal both ways. */
  verifiedCalls?: number;
  platform?: PlatformReport;
  peripherals?: PeripheralReport;
  fault?: FaultReport;
}

export interface ImageIdentity {
  name: string;
  /** Of the loaded segments, so stripping an image does not change it. */
  sha256: string;
}

export interface ProfileEntry {
  name: string;
  address: number;
  calls: number;
  /** Those that are not recursive. `totalCycles` is their sum. */
  outermostCalls: number;
  selfCycles: number;
  /** Including callees; time in a recursive call counts once. */
  totalCycles: number;
}

export interface Profile {
  format: 1;
  kind: "profile";
  image: ImageIdentity;
  /**
   * As in the latest run's report; before any run, they are missing. As for a run, only the command's file adds `args` and
   * `settings`. A profile's cycles are never estimated.
   */
  outcome?: Outcome;
  exitCode?: number;
  cpu?: string;
  /** The names of the platform and of the core that this is about. */
  platform?: string;
  core?: string;
  /** On a platform, as in the run's report. Elsewhere no cycle depends on them. */
  clockHz?: number;
  sync?: string;
  cycles: number;
  instructions: number;
  /** Most self cycles first. */
  functions: ProfileEntry[];
  /**
   * The call tree. `function` is an index into `functions`, here and below. `parent` is the index of an earlier path, or
   * -1 for a root: start-up, a handler or a task.
   */
  paths: { function: number; parent: number; calls: number; selfCycles: number }[];
  /** The tree was full, so some calls are roots, and their callers' totals lack them. */
  pathsTruncated?: true;
  /** `cycles` includes the callee's callees. A recursive call has none. */
  arcs: { caller: number; callee: number; calls: number; cycles: number }[];
  /** The instructions that have run, by address. */
  code: { address: number; function: number; runs: number; cycles: number }[];
  /** Each stack that has been used. `callChain` is where it was deepest, innermost first. */
  stacks: { top: number; peakBytes: number; callChain: string[] }[];
}

/** What fitted timing has measured. Saved as JSON, it is what `fitted:FILE` reads. */
export interface Fit {
  format: 1;
  kind: "fit";
  image: ImageIdentity;
  functions: {
    name: string;
    address: number;
    moduleSha256: string;
    samples: { cycles: number; scaleCycles: number; counts: number[] }[];
  }[];
}

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type ClassicRegister = "cpsr" | "spsr";
type CortexRegister = "xpsr" | "msp" | "psp" | "primask" | "basepri" | "faultmask" | "control";
type FloatRegister = `s${Digit | `${1 | 2}${Digit}` | 30 | 31}` | "fpscr";
export type RegisterName =
  `r${Digit | 10 | 11 | 12 | 13 | 14 | 15}` | "sp" | "lr" | "pc" | ClassicRegister | CortexRegister | FloatRegister;

export interface Simulator extends CoreState {
  /** Chooses what runs natively, replacing any earlier choice. Resolves to the picked functions. */
  pick(options: PickOptions): Promise<{ name: string; engine: Engine; timing: string }[]>;
  /** Runs until the guest exits or faults, or a limit is reached. Totals count from the start of the program. */
  run(options?: RunOptions): Promise<RunReport>;
  /** Needs the `profile` load option. By default it is about the first core that runs the loaded image. */
  profile(options?: { core?: string }): Profile;
  /** Completes the traces of a run that has been paused. Nothing more is traced. */
  endTraces(): void;
  /** Of the picked functions with fitted timing. */
  fit(): Fit;
  /** Ranks annotation points for the adaptive quantum. Needs the load option `profile` and a sync with a quantum. */
  candidates(options?: { callerFilter?: boolean }): Candidates;
  /** One of a platform's cores. The simulator itself stands for the first one that runs the loaded image. */
  core(name: string): CoreState;
}

export interface CoreState {
  /** `pc` is the address of the next instruction. */
  readRegister(name: RegisterName): number;
  writeRegister(name: RegisterName, value: number): void;
  readMemory(address: number, lengthBytes: number): Uint8Array;
  /** May rewrite code, also code that has been translated. */
  writeMemory(address: number, bytes: Uint8Array): void;
  /** The address of a function or variable. */
  addressOf(symbol: string): number;
  /** Drives one of the core's interrupt inputs. Those of a Cortex-M have numbers, and remember a pulse. */
  setInterrupt(line: "irq" | "fiq" | number, asserted: boolean): void;
}
