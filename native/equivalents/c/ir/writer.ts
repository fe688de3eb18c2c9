import { ARRAY, layoutOf } from "./layout.js";
import type { IrModule } from "./module.js";
import { formatOperands, formatResult, isPointer, isStructure, type Operand } from "./syntax.js";

/** Builds one function. */
export class FunctionWriter {
  private readonly lines: string[] = [];
  readonly bytePointer: string;

  constructor(readonly module: IrModule) {
    this.bytePointer = module.pointerTo("i8");
  }

  do(line: string): void {
    this.lines.push(`  ${line}`);
  }

  /** Returns the name of the result. */
  let(expression: string): string {
    const name = `%t${this.lines.length}`;
    this.do(`${name} = ${expression}`);
    return name;
  }

  /** `base` is a byte pointer. */
  pointerAt(base: string, offsetBytes: number, pointerType: string): string {
    const moved = this.let(`getelementptr i8, ${this.bytePointer} ${base}, i32 ${offsetBytes}`);
    return this.let(`bitcast ${this.bytePointer} ${moved} to ${pointerType}`);
  }

  load(type: string, base: string, offsetBytes: number): string {
    const pointerType = this.module.pointerTo(type);
    return this.let(`load ${type}, ${pointerType} ${this.pointerAt(base, offsetBytes, pointerType)}, align 4`);
  }

  store(type: string, value: string, base: string, offsetBytes: number): void {
    const pointerType = this.module.pointerTo(type);
    this.do(`store ${type} ${value}, ${pointerType} ${this.pointerAt(base, offsetBytes, pointerType)}, align 4`);
  }

  /** Returns the name of the result, if there is one. */
  call(result: Operand, callee: string, args: Operand[]): string {
    const call = `call ${formatResult(result)} ${callee}(${formatOperands(args)})`;
    if (result.type !== "void") return this.let(call);
    this.do(call);
    return "";
  }

  /** The registers that hold a value. */
  toWords({ type, attributes, value }: Operand): string[] {
    if (type === "i32") return [value];
    if (isAggregate(type)) {
      const { base, offsetsBytes } = this.roomFor(type);
      this.store(type, value, base, 0);
      return offsetsBytes.map((offsetBytes) => this.load("i32", base, offsetBytes));
    }
    if (isPointer(type)) return [this.let(`ptrtoint ${type} ${value} to i32`)];
    if (type === "float") return [this.let(`bitcast float ${value} to i32`)];
    if (!isWide(type)) return [this.let(`${attributes.includes("signext") ? "sext" : "zext"} ${type} ${value} to i32`)];
    const bits = this.let(`bitcast ${type} ${value} to i64`);
    return [bits, this.let(`lshr i64 ${bits}, 32`)].map((half) => this.let(`trunc i64 ${half} to i32`));
  }

  fromWords(type: string, wordAt: (index: number) => string): string {
    if (isAggregate(type)) {
      const { base, offsetsBytes } = this.roomFor(type);
      offsetsBytes.forEach((offsetBytes, index) => this.store("i32", wordAt(index), base, offsetBytes));
      return this.load(type, base, 0);
    }
    if (isPointer(type)) return this.let(`inttoptr i32 ${wordAt(0)} to ${type}`);
    if (type === "i32" || type === "float") return this.let(`bitcast i32 ${wordAt(0)} to ${type}`);
    if (!isWide(type)) return this.let(`trunc i32 ${wordAt(0)} to ${type}`);
    const [low, high] = [0, 1].map((index) => this.let(`zext i32 ${wordAt(index)} to i64`));
    return this.let(`bitcast i64 ${this.let(`or i64 ${low}, ${this.let(`shl i64 ${high}, 32`)}`)} to ${type}`);
  }

  define(header: string): string {
    return `define ${header} {\n${this.lines.join("\n")}\n}`;
  }

  /** With the offset of each word. */
  private roomFor(type: string): { base: string; offsetsBytes: number[] } {
    const { sizeBytes } = layoutOf(this.module, type);
    const offsetsBytes = Array.from({ length: sizeBytes / 4 }, (_, index) => 4 * index);
    return { base: this.let(`alloca i8, i32 ${sizeBytes}, align 8`), offsetsBytes };
  }
}

function isAggregate(type: string): boolean {
  return isStructure(type) || ARRAY.test(type);
}

export function isWide(type: string): boolean {
  return type === "i64" || type === "double";
}
