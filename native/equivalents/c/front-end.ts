/** Has clang compile a file for ARM, as far as LLVM's text form, so that macros, layouts and calls are ARM's. */
import { spawnSync } from "node:child_process";
import { dirname, resolve, sep } from "node:path";
import type { CodeTarget } from "../../../iss/elf/symbols.js";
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
  ["-fshort-enums", "-nostdlibinc", "-w"],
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
  ["-ffp-contract=off", "-fwrapv", "-fno-strict-aliasing", "-fno-delete-null-pointer-checks"],
  // A call to memcpy stays a call.
  ["-fno-builtin", "-fno-stack-protector", "-fno-lto", "-g0", "-fno-discard-value-names", "-fno-color-diagnostics"],
  // Optimising waits until the symbols are bound.
  ["-O2", "-Xclang", "-disable-llvm-passes", "-S", "-emit-llvm", "-x", "c"],
].flat();

const ARMV4T = "--target=armv4t-none-eabi";
/** By the image's architecture. The macros are gcc's, where clang's differ. */
const TARGET_FLAGS: Record<string, string[] | undefined> = {
  ARMv5T: ["--target=armv5t-none-eabi"],
  ARMv5TE: ["--target=armv5te-none-eabi"],
  ARMv5TEJ: ["--target=armv5tej-none-eabi"],
  "ARMv6-M": ["--target=thumbv6m-none-eabi", "-U__ARM_32BIT_STATE"],
  "ARMv7-M": ["--target=thumbv7m-none-eabi", "-munaligned-access"],
  "ARMv7E-M": ["--target=thumbv7em-none-eabi", "-munaligned-access"],
};
const FPU_FLAGS = ["-mfpu=fpv4-sp-d16", "-U__ARM_FP", "-D__ARM_FP=4"];

function targetFlags({ architecture, thumbOnly, fpu }: CodeTarget): string[] {
  const core = TARGET_FLAGS[architecture ?? (thumbOnly ? "ARMv7E-M" : "")] ?? [ARMV4T];
  return fpu === undefined ? core : [...core, ...FPU_FLAGS];
}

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

export async function compileForArm(
  toolchain: Toolchain,
  file: string,
  cflags: readonly string[],
  target: CodeTarget,
): Promise<string> {
  const path = resolve(file);
  // `__FILE__` must not depend on the folder.
  const args = [
    ...targetFlags(target),
    ...DEFAULTS,
    `-fmacro-prefix-map=${dirname(path)}${sep}=`,
    ...cflags.filter((flag) => !isSpecs(flag)),
    `-mfloat-abi=${target.hardFloat ? "hard" : target.fpu === undefined ? "soft" : "softfp"}`,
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
  const command: Command = ["clang", ARMV4T, "-mfloat-abi=soft", ...DEFAULTS, ...OVERRIDES, "in.c", "-o", "out.ll"];
  const make = (): Promise<Uint8Array> => toolchain.make({ "in.c": STAND_INS }, [command], "out.ll");
  return Buffer.from(await cachedBytes([toolchain.identity, command, STAND_INS], make)).toString();
}
