/** Arm's MPS2 board with the FPGA images AN385 and AN386, laid out as in QEMU. */
import type { CompleteSpec } from "./draft.js";
import type { DeviceSpec } from "./spec.js";

const OVERRUN_INPUT = 12;

const nvic = (input: number): string => `cpu.0.nvic.${input}`;

function uart(index: number, base: number, receiveInput: number): DeviceSpec {
  const overrun = index < 3 && { overrun: nvic(OVERRUN_INPUT) };
  const interrupts = { rx: nvic(receiveInput), tx: nvic(receiveInput + 1), ...overrun };
  return { type: "cmsdk-uart", base, interrupts, options: { console: index === 0 } };
}

function stub(base: number, size: number, options: DeviceSpec["options"] = {}): DeviceSpec {
  return { type: "stub", base, size, options };
}

/** The status of an idle PL022, so that a driver's wait for room to send ends. */
const spi = (base: number): DeviceSpec => stub(base, 0x1000, { values: { "0x0c": 3 } });

export function mps2(cpu: string, boardId: number): CompleteSpec {
  return {
    processors: { cpu: { cpu, clock: "25MHz", sysTickClock: "1MHz" } },
    memories: {
      ssram1: { base: 0, size: "4MiB" },
      blockram: { base: 0x01000000, size: "16KiB" },
      ssram23: { base: 0x20000000, size: "4MiB" },
      psram: { base: 0x21000000, size: "16MiB" },
    },
    devices: {
      timer0: { type: "cmsdk-timer", base: 0x40000000, interrupt: nvic(8) },
      timer1: { type: "cmsdk-timer", base: 0x40001000, interrupt: nvic(9) },
      dualtimer: { type: "cmsdk-dual-timer", base: 0x40002000, interrupt: nvic(10) },
      uart0: uart(0, 0x40004000, 0),
      uart1: uart(1, 0x40005000, 2),
      uart2: uart(2, 0x40006000, 4),
      uart3: uart(3, 0x40007000, 18),
      uart4: uart(4, 0x40009000, 20),
      watchdog: stub(0x40008000, 0x1000, { remember: true }),
      spi0: spi(0x40020000),
      spi1: spi(0x40021000),
      spi2: spi(0x40025000),
      spi3: spi(0x40026000),
      spi4: spi(0x40027000),
      fpgaio: stub(0x40028000, 0x1000, { remember: true }),
      scc: stub(0x4002f000, 0x1000, { remember: true, values: { "0x10": 2, "0xff8": 0x00200008, "0xffc": boardId } }),
      peripherals: stub(0x40000000, 0x200000),
      ethernet: stub(0x40200000, 0x100),
      vga: stub(0x41000000, 0x200000),
      reserved1: stub(0x00800000, 0x00800000),
      reserved2: stub(0x01010000, 0x1eff0000),
      reserved3: stub(0x20800000, 0x00800000),
    },
  };
}
