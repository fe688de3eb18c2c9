/** The host-compiled OS's drivers for the platform's interrupt controllers. */
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { DEVICE_MODELS } from "../../kernel/hardware/devices/index.js";
import type { Controller } from "../../kernel/os/hardware.js";
import type { InterruptModel } from "../../kernel/os/model.js";
import { isSeenBy } from "../hardware/processors.js";
import type { DeviceDescription } from "../platform/description.js";
import type { TaskSet } from "./description.js";

type Driver = Omit<Controller, "connect">;
/** It takes no time: this is the OS's start-up. */
type Write = (core: number, address: number, value: number) => void;
type Numbered = InterruptModel & { number: number };

const SPURIOUS = 1023;
const Gic = {
  control: 0,
  mask: 4,
  acknowledge: 0xc,
  end: 0x10,
  distributor: 0x1000,
  enable: 0x1100,
  priority: 0x1400,
  target: 0x1800,
};
const LightGic = { enable: 0, acknowledge: 8 };

/** For lines that lead straight to a core. */
const DIRECT: Driver = {
  *acknowledge() {
    yield 0;
    return -1;
  },
  *end() {},
};

export function driverFor({ interrupts, platform }: TaskSet, write: Write): Driver {
  const { description, processor } = platform!;
  const numbered = interrupts.filter((each): each is Numbered => each.number !== undefined);
  if (numbered.length === 0) return DIRECT;
  const isController = ({ model }: DeviceDescription): boolean =>
    model === DEVICE_MODELS.gic || model === DEVICE_MODELS["light-gic"];
  const { coreNames } = description.processors.find(({ name }) => name === processor)!;
  const leadsHere = ({ interrupts }: DeviceDescription): boolean =>
    Object.values(interrupts).some((targets) =>
      targets.some((target) => "core" in target && coreNames.includes(target.core)),
    );
  const device = description.devices.filter(isSeenBy(processor)).filter(isController).find(leadsHere);
  const [first, last] = device?.model.inputs ?? [0, -1];
  const stray = numbered.find(({ number }) => number < first || number > last);
  if (stray) {
    const cause = device
      ? `${device.name} has the inputs ${first} to ${last}`
      : `no gic or light-gic leads to ${processor}`;
    throw new InputError(printable(`the interrupt ${stray.name} has the number ${stray.number}, but ${cause}`));
  }
  const interfaces = coreNames.map((name) => device!.coreNames.indexOf(name));
  return device!.model === DEVICE_MODELS.gic
    ? gic(device!.baseAddress, numbered, interfaces, write)
    : lightGic(device!.baseAddress, numbered, write);
}

function gic(base: number, interrupts: Numbered[], interfaces: number[], write: Write): Driver {
  write(0, base + Gic.distributor, 1);
  interfaces.forEach((_, core) => {
    write(core, base + Gic.mask, 0xff);
    write(core, base + Gic.control, 1);
  });
  // Four interrupts share a word.
  const words = new Map<number, number>();
  const writeByte = (core: number, offset: number, value: number): void => {
    const word = (words.get(offset & ~3) ?? 0) | (value << (8 * (offset & 3)));
    words.set(offset & ~3, word);
    write(core, base + (offset & ~3), word);
  };
  interrupts.forEach(({ number, core }, index) => {
    writeByte(core, Gic.priority + number, Math.min(0xe0, index << 4));
    writeByte(core, Gic.target + number, 1 << interfaces[core]);
    write(core, base + Gic.enable + 4 * (number >> 5), 1 << number);
  });
  // What was acknowledged also says where a software interrupt came from.
  const acknowledged: number[] = [];
  return {
    *acknowledge(core, kit) {
      acknowledged[core] = yield kit.read(base + Gic.acknowledge);
      return (acknowledged[core] & SPURIOUS) === SPURIOUS ? undefined : acknowledged[core] & SPURIOUS;
    },
    *end(core, _, kit) {
      yield kit.write(base + Gic.end, acknowledged[core]);
    },
  };
}

function lightGic(base: number, interrupts: Numbered[], write: Write): Driver {
  const masks = new Map<number, number>();
  for (const { number, core } of interrupts) masks.set(core, (masks.get(core) ?? 0) | (1 << number));
  for (const [core, mask] of masks) write(core, base + LightGic.enable, mask);
  return {
    *acknowledge(_, kit) {
      const number = yield kit.read(base + LightGic.acknowledge);
      return number === SPURIOUS ? undefined : number;
    },
    *end() {},
  };
}
