/** The registers through which software sees the NVIC: those of the interrupts, and those of the system's exceptions. */
import { Exception } from "./nvic.js";
import type { RegisterMap } from "./private-bus.js";
import { Special } from "./special-registers.js";
import type { System } from "./system.js";

type Register = RegisterMap[number];
/** A bit of a register, and its exception. */
type Bits = [bit: number, exception: Exception][];

const enum Icsr {
  onlyActive = 1 << 11,
  nextShift = 12,
  interruptPending = 1 << 22,
}

// prettier-ignore
const [ICSR_SETS, ICSR_CLEARS, SHCSR_ACTIVE, SHCSR_PENDING, SHCSR_ENABLED]: Bits[] = [
  [[31, Exception.nmi], [28, Exception.pendSv], [26, Exception.sysTick]],
  [[27, Exception.pendSv], [25, Exception.sysTick]],
  [[0, Exception.memManage], [1, Exception.busFault], [3, Exception.usageFault], [7, Exception.svCall], [10, Exception.pendSv], [11, Exception.sysTick]],
  [[12, Exception.usageFault], [13, Exception.memManage], [14, Exception.busFault], [15, Exception.svCall]],
  [[16, Exception.memManage], [17, Exception.busFault], [18, Exception.usageFault]],
];

const V6_CONFIGURABLE = [Exception.svCall, Exception.pendSv, Exception.sysTick];
const V7_CONFIGURABLE = [Exception.memManage, Exception.busFault, Exception.usageFault, Exception.debugMonitor];

export function nvicRegisters(system: System): RegisterMap {
  const { nvic, variant } = system;
  const end = Exception.firstInterrupt + variant.interruptCount;
  const configurable: number[] = [...V6_CONFIGURABLE, ...(variant.isV7 ? V7_CONFIGURABLE : [])];
  const priorities = (first: number): Register => {
    const bytes = [0, 1, 2, 3].filter(
      (byte) => first >= Exception.firstInterrupt || configurable.includes(first + byte),
    );
    return {
      read: () => bytes.reduce((word, byte) => word | (nvic.priorityOf(first + byte) << (8 * byte)), 0),
      write: (value) => bytes.forEach((byte) => nvic.setPriority(first + byte, value >> (8 * byte))),
    };
  };
  const map: RegisterMap = { 0xe000ed04: icsr(system) };
  for (let first = 4; first < end; first += 4)
    map[first < Exception.firstInterrupt ? 0xe000ed14 + first : 0xe000e3f0 + first] = priorities(first);

  for (let first: number = Exception.firstInterrupt, offset = 0; first < end; first += 32, offset += 4) {
    const bits: Bits = Array.from({ length: Math.min(32, end - first) }, (_, bit) => [bit, first + bit]);
    const register = (test: (exception: number) => boolean, act: (exception: number) => void): Register => ({
      read: () => gather(bits, test),
      write: (value) => {
        for (const [bit, exception] of bits) if ((value >> bit) & 1) act(exception);
      },
      actsOnOnes: true,
    });
    for (const [distance, isSet] of [
      [0, true],
      [0x80, false],
    ] as const) {
      map[0xe000e100 + distance + offset] = register(
        (each) => nvic.isEnabled(each),
        (each) => nvic.setEnabled(each, isSet),
      );
      map[0xe000e200 + distance + offset] = register(
        (each) => nvic.isPending(each),
        (each) => nvic.setPending(each, isSet),
      );
    }
    if (variant.isV7) map[0xe000e300 + offset] = { read: () => gather(bits, (each) => nvic.isActive(each)) };
  }
  if (!variant.isV7) return map;
  // ICTR, SHCSR and STIR.
  map[0xe000e004] = { read: () => Math.ceil(variant.interruptCount / 32) - 1 };
  map[0xe000ed24] = shcsr(system);
  map[0xe000ef00] = {
    read: () => 0,
    write: (value) => {
      const exception = Exception.firstInterrupt + (value & 0x1ff);
      if (exception < end) nvic.setPending(exception, true);
    },
    allowsUnprivileged: () => system.control.letsUsersPend,
  };
  return map;
}

function icsr({ nvic, sysTick, variant, words }: System): Register {
  return {
    read(cycles) {
      sysTick.advance(cycles);
      const isOnlyActive = variant.isV7 && nvic.active.every((each) => each === words[Special.exception]);
      return (
        gather(ICSR_SETS, (each) => nvic.isPending(each)) |
        (nvic.pending.some((each) => each >= Exception.firstInterrupt) ? Icsr.interruptPending : 0) |
        (nvic.next << Icsr.nextShift) |
        (isOnlyActive ? Icsr.onlyActive : 0) |
        words[Special.exception]
      );
    },
    write(value, cycles) {
      sysTick.advance(cycles);
      for (const [bit, exception] of ICSR_CLEARS) if ((value >> bit) & 1) nvic.setPending(exception, false);
      for (const [bit, exception] of ICSR_SETS) if ((value >> bit) & 1) nvic.setPending(exception, true);
    },
    actsOnOnes: true,
  };
}

function shcsr({ nvic }: System): Register {
  return {
    read: () =>
      gather(SHCSR_ACTIVE, (each) => nvic.isActive(each)) |
      gather(SHCSR_PENDING, (each) => nvic.isPending(each)) |
      gather(SHCSR_ENABLED, (each) => nvic.isEnabled(each)),
    write(value) {
      for (const [bit, exception] of SHCSR_ACTIVE) nvic.setActive(exception, ((value >> bit) & 1) === 1);
      for (const [bit, exception] of SHCSR_PENDING) nvic.setPending(exception, ((value >> bit) & 1) === 1);
      for (const [bit, exception] of SHCSR_ENABLED) nvic.setEnabled(exception, ((value >> bit) & 1) === 1);
    },
  };
}

function gather(bits: Bits, test: (exception: number) => boolean): number {
  return bits.reduce((word, [bit, exception]) => word | (Number(test(exception)) << bit), 0);
}
