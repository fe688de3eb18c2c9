/** The bus's signals and the devices' interrupt outputs, as a VCD file. */
import { InputError } from "../../iss/errors.js";
import { Clock } from "../../kernel/sldl/clock.js";
import type { Signal } from "../../kernel/sldl/kernel.js";
import type { Machine } from "../machine/machine.js";
import type { Scope } from "./scope.js";
import { VcdWriter, type Variable } from "./vcd-writer.js";

// prettier-ignore
const BITS = {
  HMASTER: 8, HMASTLOCK: 1, HTRANS: 2, HADDR: 32, HWRITE: 1, HSIZE: 3, HBURST: 3, HWDATA: 32, HRDATA: 32, HREADY: 1, HRESP: 2,
} as const;

/** AHB's encodings. */
// prettier-ignore
const CODES: Record<string, number> = {
  IDLE: 0, NONSEQ: 2, SEQ: 3, SINGLE: 0, INCR: 1, INCR4: 3, INCR8: 5, INCR16: 7, OKAY: 0, ERROR: 1,
};

type Value = number | boolean | string;

const encode = (value: Value): number => (typeof value === "string" ? CODES[value] : Number(value));

export function traceSignals({ hardware, wrapper }: Machine, scope: Scope): () => void {
  if (!hardware) throw new InputError("a VCD trace shows a platform's bus and interrupt lines; add --platform");
  if (scope.takes) throw new InputError("a VCD trace can be limited to cycles, but not to functions");
  if (wrapper.sync.quantum)
    throw new InputError(
      "with a quantum the cores drive no bus signals, so a VCD trace needs --sync exact or lockstep",
    );
  const { kernel } = wrapper;
  const { bus, outputs } = hardware;
  const variables: Variable[] = [];
  const add = (path: string[], bits: number, initial: Value): ((value: Value) => void) => {
    const variable = { path, bits, value: encode(initial) };
    variables.push(variable);
    return (value) => writer.change(variable, encode(value), kernel.nowPs);
  };
  const addSignal = (path: string[], bits: number, signal: Signal<Value>): void =>
    void (signal.onChange = add(["bus", ...path], bits, signal.value));

  for (const [name, bits] of Object.entries(BITS))
    addSignal([name], bits, bus.signals[name as keyof typeof BITS] as Signal<Value>);
  bus
    .report()
    .forEach(({ name }, index) => addSignal(["HBUSREQ", name], 1, bus.signals.HBUSREQ[index] as Signal<Value>));
  for (const { device, name, wire } of outputs) wire.onChange(add(["interrupts", device, name], 1, wire.high));

  const clock = new Clock(wrapper.cores[0].edges.hz);
  const psAt = (cycles: number): bigint => clock.psAt(BigInt(cycles));
  const untilPs = scope.untilCycles === Infinity ? undefined : psAt(scope.untilCycles);
  const writer = new VcdWriter(scope.write, variables, psAt(scope.fromCycles), untilPs);
  return () => writer.end(psAt(wrapper.cycles));
}
