/**
 * Random instructions on both engines and in QEMU. Left out is what QEMU does as later cores do, which
 * test/iss/instructions.test.ts covers: unaligned accesses, PC read late, a written-back base that is also transferred,
 * and empty lists.
 */
import { chmodSync } from "node:fs";
import { expect, test } from "vitest";
import { loadDisassembler } from "../../glue/disassembler.js";
import { load } from "../../dist/index.js";
import { cpuNamed } from "../../iss/cpus.js";
import { isMProfile } from "../../iss/architecture.js";
import { rotateRight } from "../../iss/bits.js";
import { writeElf } from "../support/elf-writer.js";
import { Cases, Word } from "../support/random-cases/case.js";
import { enableFpu, writeClassicCase, writeCortexCase, writeEnding } from "../support/random-cases/harness.js";
import { Assembler } from "../support/random-programs/assembler.js";
import { Random, seeds } from "../support/random.js";
import { Workplace } from "../tools/tandem.js";

const PAGE_BYTES = 4096;
/** QEMU maps the file, so a segment must lie as far into a page as it does there, after the headers. */
const [CODE, RECORDS] = [0x10000, 0x200000].map((page) => page + 52 + 2 * 32);
const USER_MODE = 0x10;
const RECORD_WORDS = Word.count;

/** The Cortex-M4 has every row of the other Cortex-M cores. */
const SETS = [
  { cpu: "arm7tdmi", peer: "ti925t", thumb: false, count: 600 },
  { cpu: "arm7tdmi", peer: "ti925t", thumb: true, count: 600 },
  { cpu: "arm926", peer: "arm926", thumb: false, count: 900 },
  { cpu: "cortex-m3", peer: "mps2-an385", thumb: true, count: 600 },
  { cpu: "cortex-m4", peer: "mps2-an386", thumb: true, count: 2000 },
];

test.each(seeds(1).flatMap((seed) => SETS.map((set) => ({ seed, ...set }))))(
  "$cpu, Thumb: $thumb, seed $seed",
  async ({ seed, cpu, peer, thumb, count }) => {
    const { architecture } = cpuNamed(cpu);
    const isCortex = isMProfile(architecture);
    const maker = new Cases(new Random(seed), architecture, thumb);
    const code = new Assembler(CODE, architecture);
    if (!isCortex) code.emit("msr immediate", { f: 1, i: USER_MODE });
    if (architecture === "ARMv7E-M") enableFpu(code);
    const cases = Array.from({ length: count }, (_, index) => {
      const address = RECORDS + 4 * RECORD_WORDS * index;
      const made = maker.make(index, address);
      if (isCortex) writeCortexCase(code, made, address);
      else writeClassicCase(code, thumb, made, address);
      return made;
    });
    writeEnding(code, RECORDS, 4 * RECORD_WORDS * count);
    code.address = CODE + PAGE_BYTES * (1 + Math.ceil((code.address - CODE) / PAGE_BYTES));
    const records = new Uint8Array(Uint32Array.from(cases.flatMap(({ record }) => record)).buffer);
    const image = writeElf({
      entry: CODE + Number(isCortex),
      segments: [
        ...(isCortex ? [{ address: 0, bytes: new Uint8Array(Uint32Array.of(RECORDS, CODE + 1).buffer) }] : []),
        { address: CODE, bytes: code.bytes() },
        { address: RECORDS, bytes: records },
      ],
    });
    const place = new Workplace({ "cases.elf": image });
    chmodSync(place.path("cases.elf"), 0o755);
    const qemu = isCortex
      ? place.execute("qemu-system-arm", ["-M", peer, "-display", "none", "-semihosting", "-kernel", "cases.elf"])
      : place.execute("qemu-arm", ["-cpu", peer, "cases.elf"]);
    expect({ ...qemu, stdout: qemu.stdout.length }).toEqual({ status: 0, stdout: records.length, stderr: "" });

    const disassemble = await loadDisassembler();
    const hex = (values: Iterable<number>) => Array.from(values, (value) => (value >>> 0).toString(16)).join(" ");
    const recordsOf = (bytes: Uint8Array) => {
      const words = new Uint32Array(Uint8Array.from(bytes).buffer);
      return cases.map((_, index) => hex(words.subarray(RECORD_WORDS * index, RECORD_WORDS * (index + 1))));
    };
    const expected = recordsOf(Buffer.from(qemu.stdout, "latin1"));
    for (const native of ["none", "all"] as const) {
      const simulator = await load(image, { cpu, stdout: () => {} });
      await simulator.pick({ native });
      const { exitCode, fault, instructions, nativeInstructions } = await simulator.run();
      expect({ exitCode, fault }).toEqual({ exitCode: 0 });
      expect(nativeInstructions / instructions).toBeGreaterThanOrEqual(native === "all" ? 0.5 : 0);
      recordsOf(simulator.readMemory(RECORDS, records.length)).forEach((actual, index) => {
        if (actual === expected[index]) return;
        const { words, record } = cases[index];
        const inMemory = (word: number) => Uint32Array.of(thumb && word >>> 16 ? rotateRight(word, 16) : word).buffer;
        const texts = words.map(
          (word) => `${hex([word])} ${disassemble(new Uint8Array(inMemory(word)), 0, thumb).text}`,
        );
        expect(actual, `native ${native}: ${texts.join("; ")}\nfrom ${hex(record)}\n`).toBe(expected[index]);
      });
    }
  },
);
