/** Builds a platform's devices, and connects their interrupt lines. */
import { isatty } from "node:tty";
import { printable } from "../../iss/elf/printable.js";
import { GuestFault, InputError } from "../../iss/errors.js";
import type { InterruptLine } from "../../iss/exception-model.js";
import type { Master } from "../../kernel/hardware/bus/bus.js";
import type { DeviceConsole } from "../../kernel/hardware/device-api.js";
import { Device } from "../../kernel/hardware/device.js";
import { Wire } from "../../kernel/hardware/wire.js";
import type { Kernel } from "../../kernel/sldl/kernel.js";
import type { LoadOptions } from "../api.js";
import type { Machine } from "../machine/machine.js";
import type { DeviceDescription, InterruptTarget } from "../platform/description.js";
import { namingItsErrors } from "./device-errors.js";

/** A person cannot be waited for, so the guest goes on and looks again after this long. */
const KEYBOARD_POLL_PS = 10e9;

export interface InterruptPins {
  /** Says that a device drives the line. */
  connect(line: InterruptLine): void;
  setInterrupt(line: InterruptLine, asserted: boolean): void;
}

export interface DeviceSurroundings {
  kernel: Kernel;
  /** Of each core, in the platform's order. */
  pins: ReadonlyMap<string, InterruptPins>;
  busClockHz: number;
  console: DeviceConsole;
  addMaster(device: DeviceDescription): Master;
}

export function consoleOn(
  { wrapper, spread, guests }: Pick<Machine, "wrapper" | "spread" | "guests">,
  { stdin }: LoadOptions,
): DeviceConsole {
  const { name, program } = (guests.find(({ setup }) => setup.program.isLoadedImage) ?? guests[0]).setup;
  const { semihost } = program;
  return {
    write: (byte) => semihost.writeConsole(byte),
    *readLine() {
      for (;;) {
        const pollPs = (): number => (stdin === "inherit" && isatty(0) ? KEYBOARD_POLL_PS : 0);
        const line = spread.on(name, () => semihost.readConsoleLine() ?? pollPs());
        if (typeof line !== "number") return line;
        wrapper.pause("input");
        yield line;
      }
    },
  };
}

export function buildDevices(
  descriptions: readonly DeviceDescription[],
  around: DeviceSurroundings,
): Map<DeviceDescription, Device> {
  const { kernel, pins, busClockHz, console } = around;
  const devices = new Map(
    descriptions.map((description) => {
      const { name, model, sizeBytes, clockHz = busClockHz, waits, options, coreNames } = description;
      const cores = coreNames.map((coreName) => [...pins.keys()].indexOf(coreName));
      const fault = (message: string): never => {
        throw new GuestFault(printable(`${name}: ${message}`));
      };
      const setup = { name, kernel, sizeBytes, clockHz, waits, options, cores, console, fault };
      try {
        return [
          description,
          new Device(namingItsErrors(model, name), { ...setup, addMaster: () => around.addMaster(description) }),
        ];
      } catch (error) {
        throw new InputError(
          printable(`the device ${name} cannot be built: ${error instanceof Error ? error.message : error}`),
        );
      }
    }),
  );
  connectInterrupts(devices, pins);
  return devices;
}

function connectInterrupts(devices: Map<DeviceDescription, Device>, cores: DeviceSurroundings["pins"]): void {
  const pins = new Map<string, Wire>();
  const wireTo = (target: InterruptTarget): Wire => {
    if ("device" in target)
      return [...devices.values()].find(({ name }) => name === target.device)!.inputWire(target.input);
    const key = JSON.stringify([target.core, target.line]);
    if (!pins.has(key)) {
      const core = cores.get(target.core)!;
      core.connect(target.line);
      pins
        .set(key, new Wire())
        .get(key)!
        .onChange((high) => core.setInterrupt(target.line, high));
    }
    return pins.get(key)!;
  };
  for (const [{ interrupts }, device] of devices) {
    for (const [output, targets] of Object.entries(interrupts)) {
      const wire = device.outputWire(output);
      for (const drive of targets.map((target) => wireTo(target).addDriver())) {
        wire.onChange(drive);
        drive(wire.high);
      }
    }
  }
}

/** Whether another core can reach a device whose interrupts lead to this one, or a master that could reach it. */
export function isExposedToCores(coreName: string, descriptions: readonly DeviceDescription[]): boolean {
  const targetsOf = ({ interrupts }: DeviceDescription): InterruptTarget[] => Object.values(interrupts).flat();
  const sources = new Set(
    descriptions.filter((each) => targetsOf(each).some((to) => "core" in to && to.core === coreName)),
  );
  for (const { name } of sources) {
    for (const each of descriptions)
      if (targetsOf(each).some((to) => "device" in to && to.device === name)) sources.add(each);
  }
  return [...sources].some(({ coreNames }) => coreNames.some((name) => name !== coreName));
}
