import elfy, { type Header, type Program, type Section } from "elfy";
import { InputError } from "../errors.js";

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const HEADER_BYTES = 52;
const PROGRAM_HEADER_BYTES = 32;
const SECTION_HEADER_BYTES = 40;
const MAX_PART_BYTES = 2 ** 30;
const MAX_SEGMENTS = 1024;
const CLASS_32_BIT = 1;
const LITTLE_ENDIAN = 1;
const BIG_ENDIAN = 2;
const MACHINE_ARM = 40;
const FLAGS_OFFSET = 36;
/** Version 5 of the EABI, and EF_ARM_ABI_FLOAT_HARD. */
const HARD_FLOAT_FLAGS = 0x05000400;
const HARD_FLOAT_MASK = 0xff000400;
const OTHER_MACHINES: Partial<Record<number, string>> = {
  3: "x86",
  8: "MIPS",
  20: "PowerPC",
  21: "PowerPC64",
  62: "x86-64",
  83: "AVR",
  94: "Xtensa",
  183: "AArch64",
  243: "RISC-V",
};

/** What elfy needs of Node's Buffer: little-endian reads, and slices that do not copy. */
class FileBytes extends Uint8Array<ArrayBufferLike> {
  readUInt16LE(offset: number): number {
    return this[offset] | (this[offset + 1] << 8);
  }

  readUInt32LE(offset: number): number {
    return this.readUInt16LE(offset) + this.readUInt16LE(offset + 2) * 0x10000;
  }

  override slice(start: number, end: number): Uint8Array<ArrayBuffer> {
    return this.subarray(start, end) as Uint8Array<ArrayBuffer>;
  }
}

/** Reads the tables of a static little-endian ARM executable. Every `data` that is returned lies inside the file. */
export function readHeaders(bytes: Uint8Array): {
  entry: number;
  hardFloat: boolean;
  loads: Program[];
  sections: Section[];
} {
  const file = new FileBytes(bytes.buffer, bytes.byteOffset, bytes.length);
  checkIdentity(file);

  // Step by step, because `elfy.parse` trusts every size and fails on a file without section names.
  const parser = new elfy.Parser();
  const header = parser.parseHeader(file);
  if (header.type === "rel") throw new InputError("this is an object file, not an executable; link it first");

  checkTable(file, "program header", header.phoff, header.phnum, header.phentsize, PROGRAM_HEADER_BYTES);
  const programs = parser.parsePrograms(file, header);
  checkStaticExecutable(header, programs);
  const loads = programs.filter((program) => program.type === "load");
  if (loads.length > MAX_SEGMENTS) {
    throw new InputError(`the image has ${loads.length} segments; the limit is ${MAX_SEGMENTS}`);
  }
  for (const load of loads) {
    checkSize("a segment", load.memsz);
    checkInFile(file, "a segment", load.offset, load.filesz);
  }

  checkTable(file, "section header", header.shoff, header.shnum, header.shentsize, SECTION_HEADER_BYTES);
  const sections = parser.parseSections(file, header);
  for (const section of sections) {
    if (section.type !== "nobits" && section.type !== "null") checkInFile(file, "a section", section.off, section.size);
  }
  const hardFloat = (file.readUInt32LE(FLAGS_OFFSET) & HARD_FLOAT_MASK) === HARD_FLOAT_FLAGS;
  return { entry: header.entry, hardFloat, loads, sections };
}

function checkIdentity(file: FileBytes): void {
  if (file.length === 0) throw new InputError("the file is empty");
  if (MAGIC.some((byte, index) => index < file.length && file[index] !== byte)) {
    throw new InputError("not an ELF file; give the executable that the linker wrote");
  }
  checkInFile(file, "the ELF header", 0, HEADER_BYTES);

  const [wordClass, byteOrder] = file.subarray(4, 6);
  if (byteOrder !== LITTLE_ENDIAN && byteOrder !== BIG_ENDIAN) {
    throw new InputError(`the ELF header is damaged: unknown byte order ${byteOrder}`);
  }
  const machine = new DataView(file.buffer, file.byteOffset).getUint16(18, byteOrder === LITTLE_ENDIAN);
  if (machine !== MACHINE_ARM) {
    const name = OTHER_MACHINES[machine] ?? `ELF machine ${machine}`;
    throw new InputError(`the image is for ${name}, not 32-bit ARM; build it with arm-none-eabi-gcc`);
  }
  if (byteOrder === BIG_ENDIAN) throw new InputError("the image is big-endian; rebuild it with -mlittle-endian");
  if (wordClass !== CLASS_32_BIT) throw new InputError(`the ELF header is damaged: class ${wordClass} is not 32-bit`);
}

function checkStaticExecutable(header: Header, programs: Program[]): void {
  if (header.type === "dyn" || programs.some(({ type }) => type === "interp" || type === "dynamic")) {
    throw new InputError("the image is dynamically linked; link it statically, with arm-none-eabi-gcc and no -pie");
  }
  if (header.type !== "exec") throw new InputError("this ELF file is not an executable");
}

function checkTable(
  file: Uint8Array,
  entryName: string,
  offset: number,
  count: number,
  entryBytes: number,
  expectedEntryBytes: number,
): void {
  if (offset === 0 || count === 0) return;
  if (entryBytes !== expectedEntryBytes) {
    throw new InputError(`a ${entryName} has the absurd size of ${entryBytes} bytes, not ${expectedEntryBytes}`);
  }
  checkInFile(file, `the table of ${count} ${entryName}s`, offset, count * entryBytes);
}

function checkSize(part: string, sizeBytes: number): void {
  if (sizeBytes > MAX_PART_BYTES) {
    throw new InputError(`${part} has the absurd size of ${sizeBytes} bytes; the limit is 1 GiB`);
  }
}

function checkInFile(file: Uint8Array, part: string, offset: number, sizeBytes: number): void {
  checkSize(part, sizeBytes);
  if (sizeBytes > 0 && offset + sizeBytes > file.length) {
    throw new InputError(
      `the file is cut short or damaged: it ends at byte ${file.length}, but ${part} ends at ${offset + sizeBytes}`,
    );
  }
}
