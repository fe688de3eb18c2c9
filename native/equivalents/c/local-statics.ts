/** clang calls a function's static `function.name`. gcc calls it `name.N`, in an order that says nothing. */
import type { SymbolEntry } from "../../../iss/elf/symbol-entries.js";
import type { ImageSymbols } from "./image-symbols.js";
import { bytesOf, layoutOf } from "./ir/layout.js";
import type { IrVariable } from "./ir/module.js";
import type { Unit } from "./program.js";

const LOCAL_STATIC = /^([^.]+)\.([^.]+)(?:\.\d+)?$/;

/** The name that the source gives a variable, and that of the function around it. */
export function localStatic({ name, linkage }: IrVariable): { owner: string; name: string } | undefined {
  const match = linkage === "static" ? LOCAL_STATIC.exec(name) : null;
  return match ? { owner: match[1], name: match[2] } : undefined;
}

/** The symbols that may be this static. It is `certain` if there is one, and no other static can claim it. */
export function findLocalStatic(
  image: ImageSymbols,
  { module, imageFile }: Unit,
  variable: IrVariable,
): { symbols: SymbolEntry[]; certain: boolean } {
  const { name } = localStatic(variable)!;
  const named = image.suffixed(imageFile, name).filter((entry) => /^[^.]+\.\d+$/.test(entry.name));
  const namesakes = [...module.globals.values()].filter(
    (each): each is IrVariable => each.kind === "variable" && localStatic(each)?.name === name,
  );
  if (namesakes.length === 1) return { symbols: named, certain: named.length === 1 };

  const fits = ({ type, initializer }: IrVariable, entry: SymbolEntry): boolean => {
    if (layoutOf(module, type).sizeBytes !== entry.sizeBytes) return false;
    const start = bytesOf(module, type, initializer!);
    return start?.equals(image.contentsOf(entry) ?? Buffer.alloc(start.length)) ?? true;
  };
  const choices = new Map(namesakes.map((each) => [each, named.filter((entry) => fits(each, entry))]));
  const symbols = choices.get(variable)!;
  const rivals = namesakes.filter((each) => each !== variable && choices.get(each)!.includes(symbols[0]));
  return { symbols, certain: symbols.length === 1 && rivals.length === 0 };
}
