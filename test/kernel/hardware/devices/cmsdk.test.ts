import { describe, expect, test } from "vitest";
import { cmsdkTimer } from "../../../../kernel/hardware/devices/cmsdk-timer.js";
import { cmsdkUart } from "../../../../kernel/hardware/devices/cmsdk-uart.js";
import { cmsdkDualTimer } from "../../../../kernel/hardware/devices/sp804.js";
import { Bench } from "../bench.js";

describe("the timer", () => {
  const [CONTROL, VALUE, RELOAD, STATUS] = [0, 4, 8, 12];
  const [ENABLE, INTERRUPTS] = [1, 8];
  const valuesAt = (bench: Bench, timesUs: number[]) => timesUs.map((us) => (bench.runToUs(us), bench.read(VALUE)));

  test("interrupts on reaching 0, and reloads a tick later", () => {
    const bench = new Bench(cmsdkTimer);
    bench.write(RELOAD, 9);
    bench.runToUs(100);
    bench.write(CONTROL, ENABLE | INTERRUPTS);
    expect([bench.runOut(), bench.isHigh(), bench.read(VALUE)]).toEqual([109, true, 0]);
    bench.write(STATUS, 0);
    bench.write(STATUS + 1, 1, 0, 1);
    expect(bench.read(STATUS)).toBe(1);
    bench.write(STATUS, 1);
    expect([bench.isHigh(), bench.runOut()]).toEqual([false, 119]);
    expect(valuesAt(bench, [120, 121, 1129, 1130])).toEqual([9, 8, 0, 9]);
  });

  test("latches nothing while its interrupt is off, and holds its count while it is stopped", () => {
    const bench = new Bench(cmsdkTimer);
    bench.write(RELOAD, 9);
    bench.write(CONTROL, ENABLE);
    expect([bench.runOut(), ...valuesAt(bench, [23]), bench.read(STATUS)]).toEqual([0, 6, 0]);
    bench.write(CONTROL, INTERRUPTS);
    expect([...valuesAt(bench, [50]), bench.isHigh()]).toEqual([6, false]);
    bench.write(CONTROL, ENABLE | INTERRUPTS);
    expect(bench.runOut()).toBe(56);
  });

  test("with a reload of 0, it runs down once", () => {
    const bench = new Bench(cmsdkTimer);
    bench.write(CONTROL, ENABLE | INTERRUPTS);
    expect([bench.runOut(), bench.isHigh()]).toEqual([0, false]);
    bench.write(VALUE, 0xffff_ffff);
    expect([bench.runOut(), bench.isHigh()]).toEqual([0xffff_ffff, true]);
    bench.write(STATUS, 1);
    expect([bench.runOut(), bench.read(VALUE)]).toEqual([0xffff_ffff, 0]);
  });
});

test("the dual timer's period is a tick longer than its load", () => {
  const bench = new Bench(cmsdkDualTimer);
  bench.write(0x20, 9);
  bench.write(0x28, 0xe2);
  expect(bench.runOut()).toBe(9);
  bench.write(0x2c, 1);
  expect([bench.isHigh(), bench.runOut(), bench.isHigh()]).toEqual([false, 19, true]);
});

describe("the UART", () => {
  const [DATA, STATE, CONTROL, STATUS, DIVISOR] = [0, 4, 8, 12, 16];
  const linesOf = (bench: Bench) => ["irq", "rx", "tx", "overrun"].filter((name) => bench.isHigh(name));

  test("holds one byte until it is enabled, and a second overruns", () => {
    const bench = new Bench(cmsdkUart);
    bench.write(CONTROL, 0x10);
    for (const byte of Buffer.from("ab")) bench.write(DATA, byte);
    expect([bench.printed, bench.read(STATE), linesOf(bench)]).toEqual(["", 5, ["irq", "overrun"]]);
    bench.write(STATUS, 4);
    bench.write(CONTROL, 0x15);
    expect([bench.printed, bench.read(STATE), linesOf(bench)]).toEqual(["b", 0, ["irq", "tx"]]);
    bench.write(STATUS, 1);
    expect([linesOf(bench), bench.runOut()]).toEqual([[], 0]);
  });

  test("gets a line after a quiet millisecond, and its bytes at the baud rate", () => {
    const bench = new Bench(cmsdkUart);
    bench.lines.push("hi");
    bench.write(DIVISOR, 20);
    bench.write(CONTROL, 0x0a);
    expect([bench.runOut(), linesOf(bench), bench.read(STATE)]).toEqual([1000, ["irq", "rx"], 2]);
    expect([bench.read(DATA), bench.read(STATE)]).toEqual([0x68, 0]);
    bench.write(STATUS, 2);
    expect([bench.runOut(), bench.isHigh("rx"), bench.read(DATA)]).toEqual([1200, true, 0x69]);
  });

  test.each([
    [true, 3, "x", [0]],
    [true, 1, "x", []],
    [false, 3, "", []],
  ])("with console %s and CTRL %i, it prints %j and asks for input at %j", (console, control, printed, askedAtUs) => {
    const bench = new Bench(cmsdkUart, { options: { console } });
    bench.write(CONTROL, control);
    bench.write(DATA, 0x78);
    for (let count = 0; count < 16; count++) bench.read(STATE);
    bench.runOut();
    expect(bench).toMatchObject({ printed, askedAtUs });
  });
});
