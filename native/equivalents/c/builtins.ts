/** Calls to the C library that gcc turns into a few instructions. The image often has no such function. */
import type { Call } from "./ir/syntax.js";
import type { UnitWriter } from "./unit-writer.js";

const MAX_INLINE_BYTES = 64;

/** Returns what replaces the call, if anything does. */
export function inlineBuiltin(
  name: string,
  { assignment, result, params }: Call,
  writer: UnitWriter,
): string[] | undefined {
  const intrinsic = (type: string, suffixed: string, args: string[][]): string => {
    writer.declare(`@llvm.${suffixed}`, `declare ${type} @llvm.${suffixed}(${args.map(([each]) => each).join(", ")})`);
    return `call ${type} @llvm.${suffixed}(${args.map((each) => each.join(" ")).join(", ")})`;
  };
  const args = params.map(({ type, value }) => [type, value]);
  const signature = `${result.type} ${name}(${params.map(({ type }) => type)})`;
  if (/^(i32|i64) l{0,2}abs\(\1\)$/.test(signature)) {
    return [assignment + intrinsic(result.type, `abs.${result.type}`, [...args, ["i1", "0"]])];
  }
  if (/^(float|double) fabs[fl]?\(\1\)$/.test(signature)) {
    return [assignment + intrinsic(result.type, `fabs.f${result.type === "float" ? 32 : 64}`, args)];
  }
  // With -fno-math-errno, gcc leaves only the FPU's instruction.
  const { image } = writer.program;
  if (signature === "float sqrtf(float)" && image.target.fpu !== undefined && !image.global(name)) {
    return [assignment + intrinsic("float", "sqrt.f32", args)];
  }

  if (!/^(ptr|i8\*) mem(?:(?:cpy|move)\(\1,\1|set\(\1,i32),i32\)$/.test(signature)) return undefined;
  const [target, source, length] = args;
  if (!(Number(length[1]) <= MAX_INLINE_BYTES) && image.global(name)) return undefined;
  const pointer = result.type === "ptr" ? "p0" : "p0i8";
  const returned = `${assignment}bitcast ${target.join(" ")} to ${result.type}`;
  if (name !== "memset")
    return [intrinsic("void", `${name}.${pointer}.${pointer}.i32`, [...args, ["i1", "0"]]), returned];
  const byte = writer.temporary();
  const fill = intrinsic("void", `memset.${pointer}.i32`, [target, ["i8", byte], length, ["i1", "0"]]);
  return [`${byte} = trunc ${source.join(" ")} to i8`, fill, returned];
}
