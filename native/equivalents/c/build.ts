/** Builds C files into one module of equivalents for one image. */
import type { SymbolTable } from "../../../iss/elf/symbols.js";
import { readInput } from "../build.js";
import { cachedBytes } from "../cache.js";
import { refusal } from "../refusal.js";
import type { Placement } from "../types.js";
import { bindProgram } from "./bind.js";
import { compileForArm, compileStandIns, libraryFlags } from "./front-end.js";
import { ImageSymbols } from "./image-symbols.js";
import { parseModule } from "./ir/module.js";
import { Program, type Source } from "./program.js";
import { findToolchain } from "./toolchain/find.js";
import { firstError, ToolFailure, type Command, type Toolchain } from "./toolchain/toolchain.js";
import type { Bindings } from "./types.js";

/** It is exported, and its value is the first address after the module's data. */
export const DATA_END = "__data_end";

const COMPILE_FLAGS = [
  "--target=wasm32",
  "-mcpu=mvp",
  "-mbulk-memory",
  "-mmutable-globals",
  "-mnontrapping-fptoint",
  "-msign-ext",
  "-O2",
  "-w",
  "-c",
];
const LINK_FLAGS = [
  "--no-entry",
  "--import-memory",
  "--strip-all",
  "--fatal-warnings",
  "--export=__stack_pointer",
  `--export=${DATA_END}`,
];

export interface CRequest {
  files: readonly string[];
  cflags: readonly string[];
  symbols: SymbolTable;
  isRam(address: number): boolean;
  placement: Placement;
}

/** There is no `wasm` if nothing is bound. */
export async function buildC(request: CRequest): Promise<Bindings & { wasm?: Uint8Array<ArrayBuffer> }> {
  const { files, cflags, symbols, isRam, placement } = request;
  files.forEach(readInput);
  const toolchain = await findToolchain();
  const flags = [...cflags, ...libraryFlags(cflags)];
  const sources: Source[] = [];
  for (const file of files) {
    const text = await compileForArm(toolchain, file, flags, symbols.target);
    sources.push({ file, module: parseModule(text, symbols.target.hardFloat ? "hardFloat" : "base") });
  }
  sources.push({ file: "the C library", module: parseModule(await compileStandIns(toolchain)), isLibrary: true });

  const { modules, ...bindings } = bindProgram(new Program(sources, new ImageSymbols(symbols, isRam)));
  if (bindings.bound.length === 0) return bindings;
  try {
    return { ...bindings, wasm: await compileAndLink(toolchain, modules, placement) };
  } catch (error) {
    throw error instanceof ToolFailure ? refusal(files.join(", "), `cannot be built: ${firstError(error)}`) : error;
  }
}

/** `modules` hold all that the headers, the flags and the image have contributed, so they are the key of the cache. */
function compileAndLink(
  toolchain: Toolchain,
  modules: string[],
  placement: Placement,
): Promise<Uint8Array<ArrayBuffer>> {
  const inputs = Object.fromEntries(modules.map((text, index) => [`${index}.ll`, text]));
  const layout = [
    `--global-base=${placement.baseAddress}`,
    ...(toolchain.majorVersion >= 22 ? ["--no-stack-first"] : []),
  ];
  const commands: Command[] = [
    ...modules.map((_, index): Command => ["clang", ...COMPILE_FLAGS, `${index}.ll`, "-o", `${index}.o`]),
    ["wasm-ld", ...LINK_FLAGS, ...layout, ...modules.map((_, index) => `${index}.o`), "-o", "program.wasm"],
  ];
  return cachedBytes([toolchain.identity, commands, inputs], () => toolchain.make(inputs, commands, "program.wasm"));
}
