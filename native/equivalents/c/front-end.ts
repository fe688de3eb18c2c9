/** Has clang compile a file for ARM, as far as LLVM's text form, so that macros, layouts and calls are ARM's. */
import { spawnSync } from "node:child_process";
import { dirname, resolve, sep } from "node:path";
import { cachedBytes } from "../cache.js";
import { refusal } from "../refusal.js";
import { STAND_INS } from "./stand-ins.js";
import { firstError, ToolFailure, type Command, type Toolchain } from "./toolchain/toolchain.js";

/** The types of gcc's <stdint.h>, where clang has others of the same size. */
const GCC_TYPES = {
  INT32: "long int",
  UINT32: "long unsigned int",
  INT_LEAST32: "long int",
  UINT_LEAST32: "long unsigned int",
  INT_FAST8: "int",
  UINT_FAST8: "unsigned int",
  INT_FAST16: "int",
  UINT_FAST16: "unsigned int",
};

/** The user's flags come after these, and so can change them. */
const DEFAULTS = [
  ["--target=armv4t-none-eabi", "-fshort-enums", "-nostdlibinc", "-w"],
  // gcc 12 only warns of these.
  [
    "implicit-function-declaration",
    "implicit-int",
    "int-conversion",
    "incompatible-pointer-types",
    "incompatible-function-pointer-types",
  ].map((name) => `-Wno-${name}`),
  Object.entries(GCC_TYPES).flatMap(([name, type]) => [`-U__${name}_TYPE__`, `-D__${name}_TYPE__=${type}`]),
].flat();

const OVERRIDES = [
  ["-mfloat-abi=soft", "-ffp-contract=off", "-fwrapv", "-fno-strict-aliasing", "-fno-delete-null-pointer-checks"],
  // A call to memcpy stays a call.
  ["-fno-builtin", "-fno-stack-protector", "-fno-lto", "-g0", "-fno-discard-value-names", "-fno-color-diagnostics"],
  // Optimising waits until the symbols are bound.
  ["-O2", "-Xclang", "-disable-llvm-passes", "-S", "-emit-llvm", "-x", "c"],
].flat();

/** Where arm-none-eabi-gcc finds its C library. The headers of the compiler itself are left to clang's. */
export function libraryFlags(cflags: readonly string[]): string[] {
  const specs = cflags.filter(isSpecs);
  const { stderr } = spawnSync("arm-none-eabi-gcc", [...specs, "-xc", "-E", "-v", "-"], {
    input: "",
    encoding: "utf8",
    env: { ...process.env, LC_ALL: "C" },
  });
  const list = /<\.\.\.> search starts here:\r?\n([^]*?)\r?\nEnd of search list/.exec(stderr ?? "")?.[1] ?? "";
  const folders = list.split("\n").flatMap((line) => (line.trim() ? resolve(line.trim()) : []));
  const library = folders.filter((folder) => !/[\\/]gcc[\\/][^\\/]+[\\/][\d.]+[\\/]include(?:-fixed)?$/.test(folder));
  return library.length > 0 ? library.flatMap((folder) => ["-idirafter", folder]) : ["-ffreestanding"];
}

function isSpecs(flag: string): boolean {
  return /^--?specs=/.test(flag);
}

export async function compileForArm(toolchain: Toolchain, file: string, cflags: readonly string[]): Promise<string> {
  const path = resolve(file);
  // `__FILE__` must not depend on the folder.
  const args = [
    ...DEFAULTS,
    `-fmacro-prefix-map=${dirname(path)}${sep}=`,
    ...cflags.filter((flag) => !isSpecs(flag)),
    ...OVERRIDES,
  ];
  try {
    return await toolchain.translate(path, [...args, "-o", "-"]);
  } catch (error) {
    if (!(error instanceof ToolFailure)) throw error;
    const problem = firstError(error).replace(`${path}:`, "line ");
    const hint = problem.includes("file not found") ? '; give its folder with --cflags "-I FOLDER"' : "";
    throw refusal(file, problem + hint);
  }
}

export async function compileStandIns(toolchain: Toolchain): Promise<string> {
  const command: Command = ["clang", ...DEFAULTS, ...OVERRIDES, "in.c", "-o", "out.ll"];
  const make = (): Promise<Uint8Array> => toolchain.make({ "in.c": STAND_INS }, [command], "out.ll");
  return Buffer.from(await cachedBytes([toolchain.identity, command, STAND_INS], make)).toString();
}
