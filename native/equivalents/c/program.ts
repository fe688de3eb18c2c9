/** Says what each name in the sources stands for: something in the image, or a definition in one of the files. */
import { basename } from "node:path";
import { printable } from "../../../iss/elf/printable.js";
import type { SymbolEntry } from "../../../iss/elf/symbol-entries.js";
import { refusal } from "../refusal.js";
import { pointerTo, type ImageSymbols } from "./image-symbols.js";
import { bytesOf, layoutOf } from "./ir/layout.js";
import type { IrFunction, IrGlobal, IrModule, IrVariable } from "./ir/module.js";
import { Obstacle, symbolName } from "./ir/syntax.js";
import { findLocalStatic, localStatic } from "./local-statics.js";
import { isStateless } from "./uses.js";

export interface Source {
  file: string;
  module: IrModule;
  /** Its functions only stand in for those that the image lacks. */
  isLibrary?: true;
}

export interface Unit extends Source {
  /** What the image's symbol table calls the file. */
  imageFile: string;
}

export interface Definition<Global extends IrGlobal = IrGlobal> {
  unit: Unit;
  global: Global;
}

const isDefined = (global: IrGlobal): boolean =>
  (global.kind === "function" ? global.body : global.initializer) !== undefined;
const isShared = ({ linkage }: IrGlobal): boolean => linkage === "external" || linkage === "weak";

export class Program {
  readonly units: Unit[];
  /** Why a definition cannot be part of the native code. */
  readonly obstacles = new Map<IrGlobal, string>();
  private readonly shared = new Map<string, Definition>();
  private readonly places = new Map<IrGlobal, number | Definition>();

  constructor(
    sources: Source[],
    readonly image: ImageSymbols,
  ) {
    this.units = sources.map((source) => ({ ...source, imageFile: this.imageFileOf(source) }));
    for (const unit of this.units) {
      for (const global of unit.module.globals.values()) {
        if (isDefined(global) && isShared(global) && !global.name.startsWith("llvm.")) this.share({ unit, global });
      }
    }
  }

  /** The definition that the linker would choose, if it is in the sources. */
  definitionOf(unit: Unit, global: IrGlobal): Definition | undefined {
    if (isShared(global)) return this.shared.get(global.name);
    return isDefined(global) ? { unit, global } : undefined;
  }

  /** Without one, a call goes to the image's code. */
  nativeCallee(unit: Unit, callee: IrFunction): Definition<IrFunction> | undefined {
    const { unit: home, global } = this.definitionOf(unit, callee) ?? {};
    // It may have been inlined, and the image's function of that name be another file's.
    if (callee.linkage === "static" && !this.image.knowsFiles) this.requireNoObstacle(callee);
    return home && global?.kind === "function" && !this.obstacles.has(global) ? { unit: home, global } : undefined;
  }

  /** An address in the target, or else a variable that may be copied. Throws an `Obstacle` if there is neither. */
  placeOf(unit: Unit, global: IrGlobal): number | Definition {
    if (!this.places.has(global)) this.places.set(global, this.findPlace(unit, global));
    const place = this.places.get(global)!;
    if (typeof place !== "number") this.requireNoObstacle(place.global);
    return place;
  }

  symbolOf(unit: Unit, global: IrGlobal): SymbolEntry | undefined {
    const name = symbolName(global.name);
    if (global.linkage === "unnamed") return undefined;
    if (global.linkage !== "static") return this.image.global(name);
    // gcc may have dropped such a variable, so a symbol of its name proves nothing.
    if (!this.image.knowsFiles && global.kind === "variable" && this.mayCopy(unit, global)) return undefined;
    const exact = this.image.statics(unit.imageFile, name);
    const { symbols, certain } =
      exact.length === 0 && global.kind === "variable" && localStatic(global)
        ? findLocalStatic(this.image, unit, global)
        : { symbols: exact, certain: exact.length === 1 };
    if (certain) return symbols[0];
    if (symbols.length === 0 || (global.kind === "variable" && this.mayCopy(unit, global))) return undefined;
    throw new Obstacle(
      `uses the static ${shown(global)}, which cannot be told from another of that name in ${unit.imageFile}`,
    );
  }

  private findPlace(user: Unit, used: IrGlobal): number | Definition {
    const definition = this.definitionOf(user, used);
    const { unit, global } = definition ?? { unit: user, global: used };
    if (global.kind === "variable" && global.threadLocal) throw new Obstacle(`uses the thread-local ${shown(global)}`);
    const symbol = this.symbolOf(unit, global);
    if (symbol) {
      if (definition && global.kind === "variable") requireSize(unit, global, symbol);
      return pointerTo(symbol);
    }
    if (!definition && global.linkage === "weak") return 0;
    if (definition && global.kind === "variable" && this.mayCopy(unit, global)) {
      const { type, initializer, alignBytes, constant } = global;
      const bytes = constant && global.linkage === "unnamed" ? bytesOf(unit.module, type, initializer!) : undefined;
      return (bytes?.length ? this.image.findConstant(bytes, alignBytes, unit.imageFile) : undefined) ?? definition;
    }
    this.requireNoObstacle(global);
    throw new Obstacle(
      `uses ${shown(global)}, which the image does not have (it may have been inlined, or dropped as unused)`,
    );
  }

  private mayCopy({ module }: Unit, variable: IrVariable): boolean {
    const isPrivate = variable.linkage === "static" || variable.linkage === "unnamed";
    return variable.constant || (isPrivate && isStateless(module, variable));
  }

  private requireNoObstacle(global: IrGlobal): void {
    const obstacle = this.obstacles.get(global);
    if (obstacle) throw new Obstacle(`uses ${shown(global)}, which ${obstacle}`);
  }

  private share(definition: Definition): void {
    const { unit, global } = definition;
    const [rival, symbol] = [this.shared.get(global.name), this.image.global(symbolName(global.name))];
    if (unit.isLibrary && (rival || symbol)) return;
    // A weak function may have lost to one in a file that is not among the sources.
    if (global.linkage === "weak" && (rival || (symbol?.file ?? unit.imageFile) !== unit.imageFile)) return;
    if (rival?.global.linkage === "external")
      throw refusal(unit.file, `defines ${shown(global)}, and so does ${rival.unit.file}`);
    this.shared.set(global.name, definition);
  }

  /** A file under another name stands for the one that holds its functions in the image. */
  private imageFileOf({ file, module }: Source): string {
    const name = printable(basename(file));
    if (this.image.hasFile(name)) return name;
    const defined = [...module.globals.values()].filter((each) => isDefined(each) && each.linkage === "external");
    const homes = new Set(defined.flatMap((each) => this.image.global(symbolName(each.name))?.file ?? []));
    return homes.size === 1 ? [...homes][0] : name;
  }
}

function requireSize({ module }: Unit, variable: IrVariable, symbol: SymbolEntry): void {
  const { sizeBytes } = layoutOf(module, variable.type);
  if (symbol.sizeBytes === 0 || symbol.sizeBytes === sizeBytes) return;
  throw new Obstacle(
    `uses ${shown(variable)}, which has ${sizeBytes} bytes here but ${symbol.sizeBytes} in the image (check --cflags)`,
  );
}

function shown(global: IrGlobal): string {
  if (global.linkage === "unnamed") return "a constant";
  const local = global.kind === "variable" ? localStatic(global) : undefined;
  return local ? `${local.name} of ${local.owner}` : symbolName(global.name);
}
