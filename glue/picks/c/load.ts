/** Makes equivalents of the functions of C files, which are one program. */
import { printable } from "../../../iss/elf/printable.js";
import type { FunctionSymbol } from "../../../iss/elf/symbols.js";
import { InputError } from "../../../iss/errors.js";
import { SP } from "../../../iss/instruction.js";
import type { Placement } from "../../../native/equivalents/build.js";
import { buildC, DATA_END } from "../../../native/equivalents/c/build.js";
import type { Bindings, BoundFunction, RefusedFunction } from "../../../native/equivalents/c/types.js";
import { refusal } from "../../../native/equivalents/refusal.js";
import { warnOfClones } from "../clone-warning.js";
import { Equivalent } from "../equivalent.js";
import type { EquivalentsHost } from "../equivalents.js";
import { ModuleInstances, type Exports } from "../module-instances.js";
import { hostOf } from "./host.js";

export async function loadC(
  files: readonly string[],
  cflags: readonly string[],
  placement: Placement,
  host: EquivalentsHost,
  named: readonly FunctionSymbol[],
): Promise<Equivalent[]> {
  const { memory, words } = host.core;
  const isRam = (address: number): boolean => memory.isRam(address);
  const { wasm, ...bindings } = await buildC({ files, cflags, symbols: host.symbols, isRam, placement });
  reportUnbound(bindings, host, named);
  const program = files.join(", ");
  if (!wasm) throw refusal(program, "defines no function that the image has (they may have been inlined, or dropped)");

  const imports = { env: { memory: memory.wasm }, host: { ...hostOf(host.core, host.runCallback) } };
  const instances = new ModuleInstances(
    program,
    wasm,
    memory,
    (bytes) => {
      const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), imports);
      // Its data is constants that the image lacks, and the target may be given pointers to them.
      memory.share(placement.baseAddress, (exports[DATA_END] as WebAssembly.Global).value >>> 0);
      return exports as Exports;
    },
    host.accessGuard,
  );
  const wanted = pickedByDefault(bindings.bound);
  return bindings.bound.map(
    ({ symbol, ...spec }) =>
      new Equivalent(instances, {
        ...spec,
        engine: "c",
        candidates: [symbol],
        onlyByName: !wanted.some((each) => each.symbol === symbol),
        marshal(exports) {
          const run = exports[spec.exportName];
          return () => void (words[0] = run(words[0], words[1], words[2], words[3], words[SP]) as number);
        },
      }),
  );
}

/** `main` would hide all other calls, and a static that the others call runs as part of them. */
function pickedByDefault(bound: BoundFunction[]): BoundFunction[] {
  const certain = bound.filter(({ isCertain }) => isCertain);
  const others = certain.filter(({ name }) => name !== "main");
  const isHelper = ({ isStatic, symbol, innerCallees }: BoundFunction): boolean =>
    isStatic && others.some((caller) => caller.innerCallees.has(symbol) && !innerCallees.has(caller.symbol));
  return others.length > 0 ? others.filter((each) => !isHelper(each)) : certain;
}

/** A refusal is an error if the function was asked for by name, or if nothing else is left. */
function reportUnbound(
  { bound, refused, absent }: Bindings,
  host: EquivalentsHost,
  named: readonly FunctionSymbol[],
): void {
  const describe = ({ name, file, obstacle }: RefusedFunction): string =>
    printable(`${name} in ${file} cannot be an equivalent: it ${obstacle}`);
  const fatal = refused.find(({ symbol }) => named.includes(symbol)) ?? (bound.length === 0 ? refused[0] : undefined);
  if (fatal) throw new InputError(describe(fatal));
  if (named.length === 0) for (const each of refused) host.onWarning(describe(each));
  for (const { name, file, isCalled } of absent)
    if (named.length > 0 || !isCalled) warnOfClones(name, file, host, named);
}
