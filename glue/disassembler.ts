import type { Capstone } from "capstone-wasm";

export interface Disassembly {
  text: string;
  sizeBytes: number;
}

/** Reads the one instruction at the start of `bytes`. Give it four bytes where there are, as a Thumb `bl` is a pair. */
export type Disassembler = (bytes: Uint8Array, address: number, thumb: boolean) => Disassembly;

export const CONDITION = "(?:eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?";

/** Capstone decodes every later architecture too. */
const ARMV4T_MNEMONIC = new RegExp(
  `^(?:${[
    "(?:and|eor|sub|rsb|add|adc|sbc|rsc|orr|mov|bic|mvn|lsl|lsr|asr|ror|rrx|mul|mla|[su]mull|[su]mlal)s?",
    "tst|teq|cmp|cmn|adr|mrs|msr|b|bl|bx|svc",
    "(?:ldr|str)(?:b?t?|h)|ldrs[bh]|(?:ldm|stm)(?:ib|da|db)?|push|pop|swpb?",
    "cdp|mcr|mrc|(?:ldc|stc)l?",
  ].join("|")})${CONDITION}$`,
);

const ARMV4T_NAMES = new Map(Object.entries({ r13: "sp", r14: "lr", r15: "pc", apsr: "cpsr", apsr_nzcvq: "cpsr_f" }));

const BL_FIRST_HALF = 0b11110;
const BL_SECOND_HALF = 0b11111;

export async function loadDisassembler(): Promise<Disassembler> {
  const { Capstone, Const, loadCapstone } = await import("capstone-wasm");
  await loadCapstone();
  const [armEngine, thumbEngine] = [Const.CS_MODE_ARM, Const.CS_MODE_THUMB].map((mode) => {
    const engine = new Capstone(Const.CS_ARCH_ARM, mode);
    // Otherwise r9 to r12 are called sb, sl, fp and ip.
    engine.setOption(Const.CS_OPT_SYNTAX, Const.CS_OPT_SYNTAX_NOREGNAME);
    return engine;
  });
  return (bytes, address, thumb) => {
    if (bytes.length < (thumb ? 2 : 4)) return asData(bytes.subarray(0, 1));
    return thumb ? decodeThumb(thumbEngine, bytes, address) : decode(armEngine, bytes.subarray(0, 4), address);
  };
}

/** One, two or four bytes as an assembler directive. */
export function asData(bytes: Uint8Array): Disassembly {
  const directive = { 1: ".byte", 2: ".short", 4: ".word" }[bytes.length];
  return { text: `${directive} 0x${littleEndianHex(bytes)}`, sizeBytes: bytes.length };
}

export function littleEndianHex(bytes: Uint8Array): string {
  return Buffer.from(bytes).reverse().toString("hex");
}

function decodeThumb(engine: Capstone, bytes: Uint8Array, address: number): Disassembly {
  const [first, second] = [bytes[1] >> 3, bytes[3] >> 3];
  if (first === BL_FIRST_HALF && second === BL_SECOND_HALF) return decode(engine, bytes.subarray(0, 4), address);
  const half = bytes.subarray(0, 2);
  if (first === BL_FIRST_HALF) return encoded(half, "the first half of a bl");
  if (first === BL_SECOND_HALF) return encoded(half, "the second half of a bl");
  // Capstone would remember an `it`, and add its conditions to whatever it is asked next.
  if (half[1] === 0xbf) return encoded(half, "undefined");
  return decode(engine, half, address);
}

function decode(engine: Capstone, bytes: Uint8Array, address: number): Disassembly {
  let mnemonic: string, opStr: string;
  try {
    [{ mnemonic, opStr }] = engine.disasm(bytes, { address, count: 1 });
  } catch {
    return encoded(bytes, "undefined");
  }
  const operands = opStr.replace(/\b\w+\b/g, (word) => ARMV4T_NAMES.get(word) ?? word);
  const text = `${mnemonic} ${operands}`.trim();
  if (ARMV4T_MNEMONIC.test(mnemonic)) return { text, sizeBytes: bytes.length };
  return encoded(bytes, /^(udf|trap)/.test(mnemonic) ? "undefined" : `not in ARMv4T: ${text}`);
}

function encoded(bytes: Uint8Array, comment: string): Disassembly {
  return { text: `.inst 0x${littleEndianHex(bytes)} @ ${comment}`, sizeBytes: bytes.length };
}
