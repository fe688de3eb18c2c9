/** A core's registers as GDB numbers and describes them. */
import type { DebuggedCore } from "../debugged-core.js";
import { malformed, readHex, toHex } from "./fields.js";

interface Register {
  feature: string;
  name: string;
  /** Tandem's names of its words, lowest first. */
  words: string[];
  type: string;
}

const ARCHITECTURES: Record<string, string | undefined> = {
  ARMv4T: "armv4t",
  ARMv5TE: "armv5te",
  "ARMv6-M": "armv6-m",
  "ARMv7E-M": "armv7e-m",
};
const TYPES: Record<string, string | undefined> = { sp: "data_ptr", msp: "data_ptr", psp: "data_ptr", pc: "code_ptr" };
const GENERAL = [...Array.from({ length: 13 }, (_, number) => `r${number}`), "sp", "lr", "pc"];
const M_SYSTEM = ["msp", "psp", "primask", "basepri", "faultmask", "control"];

/** GDB has one layout for all threads. A core of another kind lacks some of the registers. */
export class RegisterLayout {
  readonly description: string;
  private readonly registers: Register[];

  constructor({ registerNames, guest }: DebuggedCore) {
    const feature = (name: string, names: string[]): Register[] =>
      names.map((each) => ({ feature: name, name: each, words: [each], type: TYPES[each] ?? "int" }));
    const doubles = Array.from({ length: 16 }, (_, number) => ({
      feature: "org.gnu.gdb.arm.vfp",
      name: `d${number}`,
      words: [`s${2 * number}`, `s${2 * number + 1}`],
      type: "ieee_double",
    }));
    this.registers = [
      ...(registerNames.includes("xpsr")
        ? feature("org.gnu.gdb.arm.m-profile", [...GENERAL, "xpsr"])
        : feature("org.gnu.gdb.arm.core", [...GENERAL, "cpsr"])),
      ...feature("tandem.arm.banked", ["spsr"]),
      ...feature("org.gnu.gdb.arm.m-system", M_SYSTEM),
      ...doubles,
      ...feature("org.gnu.gdb.arm.vfp", ["fpscr"]),
    ].filter(({ words }) => registerNames.includes(words[0]));
    this.description = describe(ARCHITECTURES[guest.processor.core.cpu.architecture] ?? "arm", this.registers);
  }

  readAll(core: DebuggedCore): string {
    return this.registers.map((_, number) => this.read(core, number)).join("");
  }

  read(core: DebuggedCore, number: number): string {
    const values = (this.registers[number] ?? malformed()).words.map((name) => core.read(name));
    return values
      .map((value) => (value === undefined ? "xxxxxxxx" : toHex(new Uint8Array(Uint32Array.of(value).buffer))))
      .join("");
  }

  writeAll(core: DebuggedCore, hex: string): void {
    writeWords(
      core,
      this.registers.flatMap(({ words }) => words),
      hex,
    );
  }

  write(core: DebuggedCore, number: number, hex: string): void {
    writeWords(core, (this.registers[number] ?? malformed()).words, hex);
  }
}

/** Only what differs is written, as some registers are views of others. CPSR goes first: it may be refused. */
function writeWords(core: DebuggedCore, names: string[], hex: string): void {
  const bytes = readHex(hex);
  if (bytes.length !== 4 * names.length) malformed();
  const changes = names
    .map((name, index) => ({ name, value: bytes.readUInt32LE(4 * index) }))
    .filter(({ name, value }) => value !== core.read(name))
    .sort((a, b) => Number(b.name === "cpsr") - Number(a.name === "cpsr"));
  for (const { name, value } of changes) core.write(name, value);
}

/** Without an OS ABI, GDB would take the target for Linux and step by breakpoints. */
function describe(architecture: string, registers: Register[]): string {
  const features = [...new Set(registers.map(({ feature }) => feature))].map((feature) => {
    const lines = registers.flatMap(({ feature: own, name, words, type }, number) => {
      const group = name === "fpscr" ? ' group="float"' : "";
      return own === feature
        ? `<reg name="${name}" bitsize="${32 * words.length}" regnum="${number}" type="${type}"${group}/>`
        : [];
    });
    return [`<feature name="${feature}">`, ...lines, "</feature>"];
  });
  return [
    '<?xml version="1.0"?>',
    '<!DOCTYPE target SYSTEM "gdb-target.dtd">',
    '<target version="1.0">',
    `<architecture>${architecture}</architecture>`,
    "<osabi>none</osabi>",
    ...features.flat(),
    "</target>",
  ].join("\n");
}
