/** Where C leaves a result undefined, ARM and WebAssembly differ. These give ARM's result. */
import { callback } from "./boundary.js";
import { plain } from "./ir/syntax.js";
import type { UnitWriter } from "./unit-writer.js";

const BINARY = /^( *\S+ = )(shl|lshr|ashr|[su]div|[su]rem)(?: nuw| nsw| exact)* (i32|i64) ([^ ,]+|.*\)), (%\S+|0|-1)$/;
const TO_INTEGER = /^( *\S+ = )fpto([su])i (float|double) (.*) to i(\d+)$/;

/** Returns what replaces the instruction, if anything does. */
export function armArithmetic(line: string, writer: UnitWriter): string[] | undefined {
  const conversion = TO_INTEGER.exec(line);
  if (conversion) return saturating(conversion, writer);
  const [, assignment, operation, type, left, right] = BINARY.exec(line) ?? [];
  const isShift = operation?.includes("sh");
  if (!operation || (isShift && type !== "i32")) return undefined;
  const helper = writer.helper(`${operation} ${type}`, (name) => {
    const body = isShift ? shift(operation) : division(operation, type, writer);
    return `define internal ${type} ${name}(${type} %a, ${type} %b) alwaysinline #0 {\n${body.join("\n")}\n}`;
  });
  return [`${assignment}call ${type} ${helper}(${type} ${left}, ${type} ${right})`];
}

/** A shift by a register takes its low byte. */
function shift(operation: string): string[] {
  return [
    "%count = and i32 %b, 255",
    "%fits = icmp ult i32 %count, 32",
    `%shifted = ${operation} i32 %a, %count`,
    `%beyond = ${operation === "ashr" ? "ashr i32 %a, 31" : "and i32 %a, 0"}`,
    "%result = select i1 %fits, i32 %shifted, i32 %beyond",
    "ret i32 %result",
  ];
}

/** WebAssembly traps on a divisor of 0, and on the lowest number divided by -1. */
function division(operation: string, type: string, writer: UnitWriter): string[] {
  const [signed, remainder] = [operation[0] === "s", operation.endsWith("rem")];
  return [
    `switch ${type} %b, label %usual [ ${type} 0, label %zero ${signed ? `${type} -1, label %negate` : ""} ]`,
    "usual:",
    `%result = ${operation} ${type} %a, %b`,
    `ret ${type} %result`,
    "negate:",
    `%negated = sub ${type} 0, %a`,
    `ret ${type} ${remainder ? 0 : "%negated"}`,
    "zero:",
    ...divisionByZero(signed, remainder, type, writer),
  ];
}

/** SDIV and UDIV give 0. Without them the image's own routine decides, as it may have a handler. */
function divisionByZero(signed: boolean, remainder: boolean, type: string, writer: UnitWriter): string[] {
  const wide = type === "i64";
  if (!wide && writer.program.image.target.architecture?.startsWith("ARMv7")) {
    return ["call void @host.checkZeroDivisor()", `ret i32 ${remainder ? "%a" : 0}`];
  }
  const routine = `__aeabi_${signed ? "" : "u"}${wide ? "ldivmod" : remainder ? "idivmod" : "idiv"}`;
  const address = writer.program.image.pointerToGlobal(routine);
  if (address === undefined) return ["call void @host.divisionByZero()", "unreachable"];
  const shape = { result: plain(type, ""), params: [plain(type, ""), plain(type, "")] };
  const firstResult = remainder ? (wide ? 2 : 1) : 0;
  const stub = writer.helper(`divide ${type} ${firstResult}`, (name) =>
    callback(writer.module, shape, name, firstResult),
  );
  return [`%theirs = call ${type} ${stub}(i32 ${address}, ${type} %a, ${type} 0) cold`, `ret ${type} %theirs`];
}

/** A narrow result is the low part of a word. */
function saturating([, assignment, sign, from, value, bits]: string[], writer: UnitWriter): string[] {
  const type = Number(bits) > 32 ? "i64" : "i32";
  const intrinsic = `@llvm.fpto${sign}i.sat.${type}.${from === "float" ? "f32" : "f64"}`;
  writer.declare(intrinsic, `declare ${type} ${intrinsic}(${from})`);
  const whole = writer.temporary();
  const narrow = type === `i${bits}` ? "bitcast" : "trunc";
  return [
    `${whole} = call ${type} ${intrinsic}(${from} ${value})`,
    `${assignment}${narrow} ${type} ${whole} to i${bits}`,
  ];
}
