import { hex32 } from "../../iss/bits.js";

const applicationExit = 0x20026;
const runTimeError = 0x20023;
const sigabrt = 6;
/** QEMU's status for every reason but a normal exit. */
const abnormalStatus = 1;

const abnormalReasons: Record<number, string> = {
  0x20000: "a branch through zero",
  0x20001: "an undefined instruction",
  0x20002: "an unhandled software interrupt",
  0x20003: "a prefetch abort",
  0x20004: "a data abort",
  0x20005: "an address exception",
  0x20006: "an unhandled IRQ",
  0x20007: "an unhandled FIQ",
  0x20020: "a breakpoint",
  0x20021: "a watchpoint",
  0x20022: "a completed step",
  [runTimeError]: "a run-time error",
  0x20024: "an internal error",
  0x20025: "an interruption by the user",
  0x20027: "a stack overflow",
  0x20028: "a division by zero",
  0x20029: "an error of its operating system",
};

/** The status for the reason that a guest gives to SYS_EXIT or, with a subcode, to SYS_EXIT_EXTENDED. */
export function describeExit(reason: number, subcode = 0): { status: number; message?: string } {
  if (reason === applicationExit) return { status: subcode & 0xff };
  if (reason === runTimeError && subcode === sigabrt) return { status: abnormalStatus, message: "the guest aborted" };
  const cause = abnormalReasons[reason] ?? `the unknown exit reason ${hex32(reason)}`;
  const detail = subcode === 0 ? "" : ` (code ${subcode | 0})`;
  return { status: abnormalStatus, message: `the guest stopped and reported ${cause}${detail}` };
}
