/** Rewrites one file's ARM code for WebAssembly: its symbols become the image's, and its calls cross the boundary. */
import { armArithmetic } from "./arithmetic.js";
import { boundaryDeclarations, callback, copyIntrinsic, nativeParams, variadicCall } from "./boundary.js";
import { inlineBuiltin } from "./builtins.js";
import type { IrFunction, IrGlobal, IrModule, IrVariable } from "./ir/module.js";
import { formatOperands, formatResult, parseCall, plain, replaceGlobals, type Call } from "./ir/syntax.js";
import { checkCallee, checkFunction, checkInstruction, isEmptyAssembly } from "./obstacles.js";
import type { Definition, Program, Unit } from "./program.js";
import { agree } from "./row.js";

const VARIADIC_ROW = "%tandem.rest";
/** No loop may become a call to a library, and there can be memory at address 0. */
const ATTRIBUTES = 'attributes #0 = { nounwind null_pointer_is_valid "no-builtins" }';

export class UnitWriter {
  readonly module: IrModule;
  private readonly definitions = new Map<string, string>();
  private readonly declarations = new Map<string, string>();
  private readonly helpers = new Map<string, string>();
  private temporaries = 0;

  /** `need` is told of each function that is called natively and each variable that is copied. */
  constructor(
    readonly program: Program,
    private readonly unit: Unit,
    private readonly need: (definition: Definition) => void,
  ) {
    this.module = unit.module;
    const [copy, pointer] = [copyIntrinsic(this.module), this.module.pointerTo("i8")];
    this.declare(copy, `declare void ${copy}(${pointer}, ${pointer}, i32, i1)`);
  }

  get text(): string {
    const types = [...this.module.types].map(([name, fields]) => `${name} = type ${fields}`);
    const declarations = [...this.declarations].flatMap(([name, text]) => (this.definitions.has(name) ? [] : text));
    const parts = [types, boundaryDeclarations(this.module), declarations, [...this.definitions.values()], ATTRIBUTES];
    return `${parts.flat().join("\n")}\n`;
  }

  declare(name: string, text: string): void {
    this.declarations.set(name, text);
  }

  /** Defines a function once for each `key`, and returns its name. */
  helper(key: string, define: (name: string) => string): string {
    if (!this.helpers.has(key)) {
      const name = `@helper.${this.helpers.size}`;
      this.helpers.set(key, name);
      this.definitions.set(name, define(name));
    }
    return this.helpers.get(key)!;
  }

  temporary(): string {
    return `%tandem.${this.temporaries++}`;
  }

  /** Throws an `Obstacle` if it cannot be done. */
  define(global: IrGlobal): void {
    const name = nativeName(global);
    const linkage = global.linkage === "external" || global.linkage === "weak" ? "hidden" : "internal";
    if (global.kind === "function") this.definitions.set(name, this.functionText(global, linkage));
    else this.definitions.set(name, `${name} = ${linkage} ${this.variableText(global)}`);
  }

  private variableText({ constant, type, initializer, alignBytes }: IrVariable): string {
    return `${constant ? "constant" : "global"} ${type} ${this.withAddresses(initializer!)}, align ${alignBytes}`;
  }

  private functionText(source: IrFunction, linkage: string): string {
    checkFunction(source, this.program.image.target);
    const body = source.body!.flatMap((line) => this.rewrite(line));
    const params = formatOperands(nativeParams(this.module, source, VARIADIC_ROW));
    const inlining = /\b(?:noinline|alwaysinline|inlinehint)\b/.exec(source.attributes)?.[0] ?? "";
    const header = `define ${linkage} ${formatResult(source.result)} ${nativeName(source)}(${params}) ${inlining} #0`;
    return [`${header} {`, ...body, "}"].join("\n");
  }

  private rewrite(line: string): string[] {
    if (isEmptyAssembly(line)) return [];
    checkInstruction(line, this.module, this.program.image.isRam);
    const call = parseCall(line);
    if (call) return this.rewriteCall(call);
    const bound = this.withAddresses(line);
    return armArithmetic(bound, this) ?? [bound];
  }

  private rewriteCall(original: Call): string[] {
    const params = original.params.map((param) => ({ ...param, value: this.withAddresses(param.value) }));
    const call = { ...original, params };
    const callOf = (callee: string, args = params): string =>
      `  ${call.assignment}call ${formatResult(call.result)} ${callee}(${formatOperands(args)})`;
    const declared = call.callee[0] === "@" ? this.module.globals.get(call.callee.slice(1)) : undefined;
    const types = formatOperands([call.result, ...params].map((each) => ({ ...each, value: "" })));
    const shapeKey = `${types}; ${call.fixedCount} ${call.convention}`;

    if (declared?.kind === "function") {
      if (declared.name.startsWith("llvm.va_start")) return this.startVariadic(call);
      if (declared.name.startsWith("llvm.ptrmask")) return this.maskPointer(call);
      checkCallee(declared);
      if (declared.name.startsWith("llvm.")) return [callOf(this.declareFunction(call.callee, declared))];
      const inlined = !this.program.definitionOf(this.unit, declared) && inlineBuiltin(declared.name, call, this);
      if (inlined) return inlined;
      const native = this.program.nativeCallee(this.unit, declared);
      if (native && agree(call, native.global) && agree(call, declared)) {
        this.need(native);
        const name = this.declareFunction(nativeName(native.global), declared);
        if (call.fixedCount === undefined) return [callOf(name)];
        return [callOf(this.helper(name + shapeKey, (helper) => variadicCall(this.module, call, helper, name)))];
      }
    }
    const target = this.temporary();
    const stub = this.helper(shapeKey, (name) => callback(this.module, call, name));
    return [
      `  ${target} = ptrtoint ${this.module.pointerTo(call.calleeType)} ${this.withAddresses(call.callee)} to i32`,
      callOf(stub, [plain("i32", target), ...params]),
    ];
  }

  private declareFunction(name: string, shape: IrFunction): string {
    const params = nativeParams(this.module, shape, "").map((param) => ({ ...param, value: "" }));
    this.declare(name, `declare ${formatResult(shape.result)} ${name}(${formatOperands(params)})`);
    return name;
  }

  /** ARM's `va_list` holds one pointer. */
  private startVariadic({ params: [list] }: Call): string[] {
    const [slot, pointer] = [this.temporary(), this.module.pointerTo("i8")];
    const slotType = this.module.pointerTo(pointer);
    return [
      `  ${slot} = bitcast ${list.type} ${list.value} to ${slotType}`,
      `  store ${pointer} ${VARIADIC_ROW}, ${slotType} ${slot}, align 4`,
    ];
  }

  /** `va_arg` aligns with it. The intrinsic would need a data layout, which differs between versions. */
  private maskPointer({ assignment, params: [pointer, mask] }: Call): string[] {
    const [address, masked] = [this.temporary(), this.temporary()];
    return [
      `  ${address} = ptrtoint ptr ${pointer.value} to i32`,
      `  ${masked} = and i32 ${address}, ${mask.value}`,
      `  ${assignment}inttoptr i32 ${masked} to ptr`,
    ];
  }

  private withAddresses(text: string): string {
    return replaceGlobals(text, (name) => {
      const global = this.module.globals.get(name)!;
      const place = this.program.placeOf(this.unit, global);
      if (typeof place === "number") return `inttoptr (i32 ${place | 0} to ${this.module.pointerTo(global.type)})`;
      this.need(place);
      const copy = nativeName(place.global);
      this.declare(copy, `${copy} = external global ${global.type}`);
      return copy;
    });
  }
}

/** The prefix keeps the compiler from taking a function for one of its library's. */
export function nativeName({ name }: IrGlobal): string {
  return name[0] === '"' ? `@"c.${name.slice(1)}` : `@c.${name}`;
}
