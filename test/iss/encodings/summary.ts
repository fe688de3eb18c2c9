/** One spelling for an instruction, reached both from the decoder's record and from capstone's text. */
import { rotateRight } from "../../../iss/bits.js";
import { isComparison, PC, type Instruction, type Operand } from "../../../iss/instruction.js";

export const CONDITIONS = ["eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le", ""];

const names = (...registers: number[]) => registers.map((number) => `r${number}`).join(" ");

function spellOperand(operand: Operand) {
  if (operand.kind === "immediate") return String(operand.value >>> 0);
  const { rm, shift } = operand;
  if (operand.kind === "shiftedByRegister") return `r${rm} ${shift} r${operand.rs}`;
  return shift === "rrx" ? `r${rm} rrx` : operand.amount === 0 ? `r${rm}` : `r${rm} ${shift} ${operand.amount}`;
}

function spell({ action, pcValue }: Instruction): [mnemonic: string, operands: string] | undefined {
  const s = "setsFlags" in action && action.setsFlags ? "s" : "";
  switch (action.kind) {
    case "alu": {
      const { opcode, rd, rn } = action;
      const registers = isComparison(opcode) ? [rn] : /mov|mvn/.test(opcode) ? [rd] : [rd, rn];
      return [isComparison(opcode) ? opcode : opcode + s, `${names(...registers)} ${spellOperand(action.operand)}`];
    }
    case "multiply": {
      const { accumulates, rd, rm, rs, rn } = action;
      return accumulates ? [`mla${s}`, names(rd, rm, rs, rn)] : [`mul${s}`, names(rd, rm, rs)];
    }
    case "multiplyLong": {
      const { signed, accumulates, rdLow, rdHigh, rm, rs } = action;
      return [`${signed ? "s" : "u"}${accumulates ? "mlal" : "mull"}${s}`, names(rdLow, rdHigh, rm, rs)];
    }
    case "load":
    case "store": {
      const { kind, signed, widthBytes, rt, rn, subtracts, preIndexed, writesBack } = action;
      const offset = `${subtracts ? "-" : ""}${spellOperand(action.offset)}`.replace(/^-0$/, "0");
      const address = preIndexed ? `[r${rn} ${offset}]${writesBack ? "!" : ""}` : `[r${rn}] ${offset}`;
      return [
        `${kind === "load" ? "ldr" : "str"}${signed ? "s" : ""}${{ 1: "b", 2: "h", 4: "" }[widthBytes]}`,
        `r${rt} ${address}`,
      ];
    }
    case "loadMultiple":
    case "storeMultiple": {
      const { kind, rn, registers, startOffsetBytes: start, writeBackBytes, privileged } = action;
      // With one register, "ia" and "da" differ only in their write-back; with none, capstone has no opinion.
      if (registers.length === 1) return undefined;
      const spanBytes = 4 * registers.length;
      const mode = { 0: "", 4: "ib", [4 - spanBytes]: "da", [-spanBytes]: "db" }[start];
      const back = writeBackBytes === (start < 0 ? -spanBytes : spanBytes) ? "!" : writeBackBytes === 0 ? "" : "?";
      return [
        `${kind === "loadMultiple" ? "ldm" : "stm"}${mode}`,
        `r${rn}${back} {${names(...registers)}}${privileged ? " ^" : ""}`,
      ];
    }
    case "swap":
      return [action.widthBytes === 1 ? "swpb" : "swp", `${names(action.rt, action.rm)} [r${action.rn} 0]`];
    case "branch":
      return [action.links ? "bl" : "b", String(pcValue + action.offsetBytes)];
    case "branchExchange":
      return ["bx", names(action.rm)];
    case "readStatus":
      return ["mrs", `r${action.rd} ${action.saved ? "spsr" : "cpsr"}`];
    case "writeStatus": {
      const fields = `${action.mask & 0xf0000000 ? "f" : ""}${action.mask & 0xff ? "c" : ""}`;
      return fields
        ? ["msr", `${action.saved ? "spsr" : "cpsr"}_${fields} ${spellOperand(action.operand)}`]
        : undefined;
    }
    case "softwareInterrupt":
      return ["svc", String(action.comment)];
    default:
      return undefined;
  }
}

/** Undefined for what the core refuses, and for forms that the two cannot spell alike. */
export function summarise(instruction: Instruction) {
  const spelling = spell(instruction);
  return spelling && `${spelling[0]}${CONDITIONS[instruction.condition]} ${spelling[1]}`;
}

const CONDITION = `(${CONDITIONS.join("|")})`;
const REGISTER_NUMBERS = { sp: 13, lr: 14, pc: PC };

/** Capstone's aliases, and the instructions that they stand for. */
const REWRITES: [RegExp, string][] = [
  [/\[(r\d+)\](?! )/, "[$1 0]"],
  [/ -0\b/, " 0"],
  [new RegExp(`^((?:ldr|str)s?[bh]?)t${CONDITION} `), "$1$2 "],
  [/^pop(\w*) \{(r\d+)\}$/, "ldr$1 $2 [r13] 4"],
  [/^push(\w*) /, "stmdb$1 r13! "],
  [/^pop(\w*) /, "ldm$1 r13! "],
  [/^(lsl|lsr|asr|ror)(\w*) (r\d+ r\d+) (\w+)$/, "mov$2 $3 $1 $4"],
  [/^rrx(\w*) (.*)/, "mov$1 $2 rrx"],
  [/apsr_nzcvqg?/, "cpsr_f"],
  [/apsr/, "cpsr"],
  [/(psr_f?)s?x?/, "$1"],
];

const THUMB_REWRITES: [RegExp, string][] = [
  [/^adr (r\d+)/, "add $1 r15"],
  [/^(add|sub|adds|subs|adcs|sbcs|ands|eors|orrs|bics|lsls|lsrs|asrs|rors) (r\d+) (\w+)$/, "$1 $2 $2 $3"],
  [/^add (r\d+) r13 \1$/, "add $1 $1 r13"],
  // The load wins over the write-back.
  [/^ldm (r\d) /, "ldm $1! "],
];

export function readText(text: string, thumb: boolean) {
  const plain = text
    .replace(/#(\w+), #(\w+)$/, (_, value, rotation) => `#${rotateRight(Number(value), Number(rotation)) >>> 0}`)
    .replace(/0x[\da-f]+/g, (digits) => String(Number(digits)))
    .replace(/\b(sp|lr|pc)\b/g, (name) => `r${REGISTER_NUMBERS[name]}`)
    .replace(/[#,]/g, "");
  return [...(thumb ? THUMB_REWRITES : []), ...REWRITES].reduce(
    (result, [from, to]) => result.replace(from, to),
    plain,
  );
}
