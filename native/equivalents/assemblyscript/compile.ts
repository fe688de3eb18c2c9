import * as compiler from "assemblyscript";
import binaryen from "assemblyscript/binaryen";
import { InputError } from "../../../iss/errors.js";
import { describe } from "../describe.js";
import { sourcePath } from "../environment.js";
import { hex, refusal } from "../refusal.js";
import type { BuildRequest, BuiltModule, Placement } from "../types.js";
import { adaptBoundary } from "./boundary.js";
import { SETTINGS } from "./settings.js";
import { parseSources } from "./sources.js";
import { replaceStackCheck } from "./stack-check.js";

const PAGE_BYTES = 65536;
/** The allocator computes the address after its last page, which must not wrap to 0. */
const MAX_HEAP_LIMIT_PAGES = 65535;

function optionsFor({ baseAddress, limitAddress }: Placement): compiler.Options {
  const limitPages = Math.min(Math.floor(limitAddress / PAGE_BYTES), MAX_HEAP_LIMIT_PAGES);
  const options = compiler.newOptions();
  compiler.setRuntime(options, compiler.Runtime.Incremental);
  compiler.setImportMemory(options, true);
  compiler.setExportMemory(options, false);
  compiler.setMemoryBase(options, baseAddress);
  // The compiler reports an error if static data and stack do not end below this, which leaves the heap one page.
  compiler.setInitialMemory(options, limitPages - 1);
  compiler.setStackSize(options, SETTINGS.stackBytes);
  compiler.setOptimizeLevelHints(options, SETTINGS.optimizeLevel, SETTINGS.shrinkLevel);
  compiler.addGlobalAlias(options, "HEAP_LIMIT_PAGES", String(limitPages));
  return options;
}

function refusalAt(file: string, range: compiler.Range | null, problem: string): InputError {
  if (!range) return refusal(file, problem);
  const { source, start } = range;
  const path = sourcePath(file, source.normalizedPath);
  return refusal(`${source.isLibrary ? `${file}: ` : ""}${path}:${source.lineAt(start)}:${source.columnAt()}`, problem);
}

function throwFirstError({ file, placement }: BuildRequest, program: compiler.Program): void {
  const error = program.diagnostics.find(compiler.isError);
  if (!error) return;
  if (error.code === compiler.DiagnosticCode.Module_requires_at_least_0_pages_of_initial_memory) {
    throw refusal(
      file,
      `its static data does not fit from ${hex(placement.baseAddress)} to ${hex(placement.limitAddress)}`,
    );
  }
  throw refusalAt(file, error.range, error.message);
}

function compile(request: BuildRequest, program: compiler.Program): Uint8Array<ArrayBuffer> {
  parseSources(program, request);
  throwFirstError(request, program);
  const module = compiler.compile(program);
  throwFirstError(request, program);
  const wrapped = binaryen.wrapModule(compiler.getBinaryenModuleRef(module));
  adaptBoundary(program, wrapped, (range, problem) => refusalAt(request.file, range, problem));
  replaceStackCheck(wrapped);
  if (!compiler.validate(module)) throw new Error("its output is not valid");
  compiler.optimize(module, SETTINGS.optimizeLevel, SETTINGS.shrinkLevel, false, false);
  return new Uint8Array(wrapped.emitBinary());
}

/** This drives the compiler itself, because its `asc` front end ends the process when the compiler crashes. */
export function build(request: BuildRequest): BuiltModule {
  const program = compiler.newProgram(optionsFor(request.placement));
  try {
    return describe(request.file, compile(request, program));
  } catch (error) {
    if (error instanceof InputError) throw error;
    // A crash mostly follows from an error that the compiler has already noted.
    throwFirstError(request, program);
    throw refusal(request.file, `the AssemblyScript compiler failed: ${(error as Error).message}`);
  } finally {
    program.module.dispose();
  }
}
