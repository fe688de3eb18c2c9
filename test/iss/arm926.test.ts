import { expect, test } from "vitest";
import { Speculation } from "../../glue/machine/speculation.js";
import { TargetMemory } from "../../iss/memory/memory.js";
import { windowsAround } from "../../iss/memory/regions.js";
import { Mode } from "../../iss/registers.js";
import { ARM_STOP, CODE, DATA, onEveryEngine, THUMB_STOP, UNMAPPED } from "../support/cases.js";
import { machineCode } from "../support/encoder.js";
import { Rig } from "../support/rig.js";

const Q = 1 << 27;
const THUMB = 0x20;
const WRITE_CONTROL = "ee010f10 mcr p15, 0, r0, c1, c0, 0";
const READ_STATUS = "ee155f10 mrc p15, 0, r5, c5, c0, 0";
const READ_ADDRESS = "ee166f10 mrc p15, 0, r6, c6, c0, 0";
/** The data abort's handler starts at its vector, and ends at the last one. */
const READING_FAULT = { 0x10: READ_STATUS, 0x14: READ_ADDRESS };

onEveryEngine((run) => {
  test("BLX changes the state, to a halfword and from one", () => {
    expect(run("fb0007fd blx 0x2ffe")).toMatchObject({ pc: THUMB_STOP, r14: CODE + 4, instructions: 2 });
    const fromThumb = run(["46c0 mov r8, r8", "f000 blx 0x2000", "effe"]);
    expect(fromThumb).toMatchObject({ stop: "exit", pc: ARM_STOP, cpsr: Mode.system, r14: CODE + 7, cycles: 5 });
    expect(run("e12fff3e blx lr", { r14: THUMB_STOP + 1 })).toMatchObject({ cpsr: Mode.system | THUMB, r14: CODE + 4 });
  });

  test("LDRD and STRD index by a register", () => {
    const setup = { r1: DATA, r2: 5, r3: 6, r4: 8, data: [1, 2, 3, 4] };
    expect(run("e1a120d4 ldrd r2, r3, [r1, r4]!", setup)).toMatchObject({ r1: DATA + 8, r2: 3, r3: 4 });
    expect(run("e00120f4 strd r2, r3, [r1], -r4", setup)).toMatchObject({ r1: DATA - 8, data: { 0: 5, 1: 6, 2: 3 } });
  });

  test("saturation sets Q, which stays until MSR clears it", () => {
    const lines = [
      "e1620051 qdsub r0, r1, r2",
      "e1013051 qadd r3, r1, r1",
      "e10f4000 mrs r4, cpsr",
      "e328f000 msr cpsr_f, #0",
    ];
    const expected = { r0: 0x80000002, r3: 2, r4: Q | Mode.system, cpsr: Mode.system };
    expect(run(lines, { r1: 1, r2: 0x40000000 })).toMatchObject(expected);
  });

  test("STM stores the old base wherever it is in the list", () => {
    expect(run("e8a10003 stm r1!, {r0, r1}", { r1: DATA })).toMatchObject({ r1: DATA + 8, data: { 1: DATA } });
  });

  test.each(["e4912004 ldr r2, [r1], #4", "e8a1000c stm r1!, {r2, r3}", "e08120d4 ldrd r2, r3, [r1], r4"])(
    "an aborted %s keeps its base",
    (line) => {
      const expected = { r1: UNMAPPED, r5: 8, r6: UNMAPPED, abort: { r14: CODE + 8 } };
      expect(run(line, { r1: UNMAPPED, r4: 8, vectors: READING_FAULT })).toMatchObject(expected);
    },
  );

  test.each(["e4912004 ldr r2, [r1], #4", "e1c120b0 strh r2, [r1]", "e8b1000c ldm r1!, {r2, r3}"])(
    "the A bit makes %s abort",
    (line) => {
      const expected = { r1: DATA + 1, r5: 1, r6: DATA + 1, abort: { r14: CODE + 12 } };
      expect(run([WRITE_CONTROL, line], { r0: 2, r1: DATA + 1, vectors: READING_FAULT })).toMatchObject(expected);
    },
  );

  test.each(["e1200071 bkpt #1", "be01 bkpt #1"])("%s is a prefetch abort", (line) => {
    expect(run(line)).toMatchObject({ pc: 0x0c, abort: { r14: CODE + 4 } });
  });

  test.each([
    "f1010200 setend be",
    "fe110f10 mrc2 p15, 0, r0, c1, c0, 0",
    "e1c130d0 ldrd r3, r4, [r1]",
    "e801 an odd second half of blx",
    "ee100e10 mrc p14, 0, r0, c0, c0, 0",
  ])("%s is undefined", (line) => {
    expect(run(line)).toMatchObject({ pc: 0x04, cycles: 3 });
  });

  test("CP15 is undefined in User mode", () => {
    expect(run(READ_STATUS, { cpsr: Mode.user, r5: 9 })).toMatchObject({ pc: 0x04, r5: 9, cycles: 3 });
  });

  test("the control register keeps only its own bits", () => {
    expect(run([WRITE_CONTROL, "ee111f10 mrc p15, 0, r1, c1, c0, 0"], { r0: 0xffff1c04 }).r1).toBe(0x0005107c);
  });

  test("a test-and-clean loop ends at once", () => {
    const lines = ["ee17ff7e mrc p15, 0, APSR_nzcv, c7, c14, 3", "1afffffd bne .-4"];
    expect(run(lines)).toMatchObject({ flags: "Z", instructions: 2 });
  });

  test.each([
    [WRITE_CONTROL, 0x0001, "the MMU is not supported"],
    [WRITE_CONTROL, 0x0080, "big-endian mode is not supported"],
    [WRITE_CONTROL, 0x8000, "the L4 mode"],
    ["ee010f50 mcr p15, 0, r0, c1, c0, 2", 0, "unsupported CP15 operation mcr p15, 0, Rd, c1, c0, 2"],
    ["ee300f30 mrc p15, 1, r0, c0, c0, 1", 0, "unsupported CP15 operation mrc p15, 1, Rd, c0, c0, 1"],
  ])("%s with %i stops the run", (line, r0, message) => {
    expect(run(line, { r0 })).toMatchObject({ stop: expect.stringContaining(message), pc: CODE, cycles: 0 });
  });
}, "arm926");

function runAhead(...lines: string[]) {
  const memory = new TargetMemory(windowsAround([0]), { logsStores: true });
  const rig = new Rig({ cpu: "arm926", policy: "none", memory });
  const { core } = rig;
  memory.write(CODE, machineCode(...lines, "eafffffe b ."));
  core.exceptions.connect("irq");
  core.registers.resume(Mode.system, CODE);
  core.words[0] = 2;
  const speculation = new Speculation(rig.processor);
  rig.processor.run(speculation.begin(100, Infinity)!);
  return { rig, core, speculation };
}

test("putting the core back undoes what it wrote to CP15", () => {
  const { core, speculation } = runAhead(READ_ADDRESS, "ee060f10 mcr p15, 0, r0, c6, c0, 0");
  expect(speculation.rewindTo(1)).toBe(true);
  expect([core.registers.location, core.words[6]]).toEqual([CODE + 4, 0]);
});

test("a core that may be put back stops before it writes the control register", () => {
  const { rig, core, speculation } = runAhead(WRITE_CONTROL);
  expect([core.registers.location, core.blocks.mode.trapsUnaligned]).toEqual([CODE, undefined]);
  speculation.commit();
  rig.run(1);
  expect([core.registers.location, core.blocks.mode.trapsUnaligned]).toEqual([CODE + 4, true]);
});

test("with the A bit set, an unaligned swp aborts", () => {
  const rig = new Rig({ cpu: "arm926", policy: "none" });
  const { memory, registers, words } = rig.core;
  memory.write(CODE, machineCode("ee010f10 mcr p15, 0, r0, c1, c0, 0", "e1012092 swp r2, r2, [r1]", "e1000070 hlt"));
  [registers.location, words[0], words[1]] = [CODE, 2, 0x20002];
  expect(rig.run(100)).toBe("unaligned access to 0x00020002");
});
