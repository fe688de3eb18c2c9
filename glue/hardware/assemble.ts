/** Builds the machine that a platform describes. */
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { AddressMap } from "../../kernel/hardware/bus/address-map.js";
import { Bus, type Master } from "../../kernel/hardware/bus/bus.js";
import type { CachePort } from "../../kernel/hardware/cache/cache-port.js";
import type { DeviceConsole } from "../../kernel/hardware/device-api.js";
import type { LoadOptions } from "../api.js";
import type { Machine } from "../machine/machine.js";
import { privateTarget, Spread } from "../machine/spread.js";
import { Wrapper } from "../machine/wrapper.js";
import { PeripheralLog } from "../peripherals/log.js";
import { PeripheralWatch, type WatchedPlatform } from "../peripherals/watch.js";
import type { Platform } from "../platform/description.js";
import { isStub, visibleSpans } from "../platform/stubs.js";
import type { Sync } from "../sync/mode.js";
import { BusInterface } from "./bus-interface.js";
import { BusMemory } from "./bus-memory.js";
import { connectCaches } from "./caches.js";
import { CoreAccess } from "./core-access.js";
import { buildDevices, consoleOn, isExposedToCores, type InterruptPins } from "./devices.js";
import { EstimateGuard } from "./estimate-guard.js";
import { buildProcessors, isSeenBy, type LoadedImage } from "./processors.js";
import { reportPlatform } from "./report.js";

/** A processor whose software is a task set. */
export interface HostProcessor {
  name: string;
  clockHz: number;
  pinsOf(coreIndex: number): InterruptPins;
  /** For when no other processor has one. */
  console: DeviceConsole;
}

/** One core's connections. `number` counts through the platform, and `space` is its private memory's in the caches. */
export interface Seat {
  processorName: string;
  number: number;
  space: number;
  master: Master;
  caches: CachePort;
}

export function assemble(
  platform: Platform,
  loaded: LoadedImage,
  sync: Sync,
  options: LoadOptions,
  spread = new Spread(),
): Machine {
  if (options.ram?.length) throw new InputError("--ram does not go with a platform; add a memory to the platform");
  const clockKey = Object.keys(options.platformSettings ?? {}).find((key) => /^processors\..*\.clock$/.test(key));
  if (clockKey && options.clockHz)
    throw new InputError(printable(`--clock and ${clockKey} both set a clock; give one`));
  if (platform.processors.every(({ image }) => image !== undefined)) {
    throw new InputError(
      printable(`every processor of ${platform.name} has its own image, so none would run ${loaded.name}`),
    );
  }
  const machine = assembleAround(platform, loaded, sync, options, spread);
  const { guests, wrapper } = machine;
  const leaders = guests.filter(({ setup: { program, core } }) => !program.background && core.place.index === 0);
  wrapper.isOver = () =>
    guests.some(
      ({ traps, wrapper }) => wrapper.state === "exited" && spread.on(wrapper.name, () => traps.exit!.status) !== 0,
    ) || (leaders.length > 0 ? leaders : guests).every(({ wrapper }) => wrapper.state === "exited");
  return machine;
}

/** `software` is for the processors without an image. */
export function assembleAround(
  platform: Platform,
  software: LoadedImage | HostProcessor,
  sync: Sync,
  options: LoadOptions,
  spread = new Spread(),
): Machine & { seats: Seat[] } {
  const wrapper = new Wrapper(sync);
  const processors = buildProcessors(platform, software, { wrapper, spread }, options);
  const guests = processors.flatMap((processor) => processor.guests);
  const programs = processors.flatMap(({ program }) => program ?? []);
  const [first] = processors;
  const hasSeveralCores = guests.length > 1;

  const { clockHz: busClockHz = first.clockHz, priorities } = platform.bus;
  const bus = new Bus(wrapper.kernel, { ...platform.bus, clockHz: busClockHz });
  const maps = new Map(processors.map(({ name }) => [name, new AddressMap()]));
  const addMaster = (name: string, processorName = first.name): Master =>
    bus.addMaster(name, maps.get(processorName)!, Object.hasOwn(priorities, name) ? priorities[name] : 0);

  const peripherals = new PeripheralLog(programs, options.onWarning);
  const stubNames = new Set(platform.devices.filter(isStub).map(({ name }) => name));
  const pins = new Map<string, InterruptPins>();
  const cores = processors.flatMap(({ name: processorName, memory, coreNames, guests }, index) => {
    const map = maps.get(processorName)!;
    const owners = guests.map(({ wrapper }) => wrapper);
    for (const region of platform.memories.filter(isSeenBy(processorName))) {
      const target = new BusMemory(region, memory);
      map.add(region.baseAddress, region.shared ? target : privateTarget(target, owners, spread));
    }
    const deviceSpans = platform.devices
      .filter(isSeenBy(processorName))
      .flatMap((device) =>
        visibleSpans(device, platform, processorName).map((span) => ({ ...span, name: device.name })),
      );
    const guard = new EstimateGuard(memory, deviceSpans);
    return coreNames.map((name, place) => {
      const seat = { name, processorName, number: pins.size, space: index + 1, master: addMaster(name, processorName) };
      const guest = guests.at(place);
      pins.set(name, guest?.wrapper ?? (software as HostProcessor).pinsOf(place));
      if (!guest) return seat;
      const { processor } = guest;
      const socket = { master: spread.wrapMaster(guest.wrapper, seat.master), number: seat.number };
      const busInterface = new BusInterface(guest.wrapper, wrapper, socket, map, busClockHz);
      const access = (processor.core.system = new CoreAccess(guest.wrapper, busInterface, guard, seat.space));
      if (stubNames.size > 0 || options.unmapped === "zero") {
        processor.core.system = new PeripheralWatch(guest, peripherals, {
          system: access,
          hasSeveralCores,
          ...addressQueries(map, stubNames),
        });
      }
      guest.accessGuard = guard;
      guest.busView = { map, number: seat.number };
      processor.onEstimateEnd = () => guard.publish();
      guest.wrapper.isExposedToCores = isExposedToCores(name, platform.devices);
      return { ...seat, simulated: { wrapper: guest.wrapper, access } };
    });
  });
  const caches = connectCaches(platform, cores, wrapper);
  for (const { wrapper: core, access } of cores.flatMap((seat) => ("simulated" in seat ? seat.simulated : []))) {
    const isAlone = core.processor.core.place.count === 1 && !access.hasRivals;
    if (sync.kind === "exact" && processors.length > 1 && isAlone) core.allowLeads();
  }

  const devices = buildDevices(platform.devices, {
    kernel: wrapper.kernel,
    pins,
    busClockHz,
    console:
      programs.length > 0 ? consoleOn({ wrapper, spread, guests }, options) : (software as HostProcessor).console,
    addMaster: (device) => addMaster(device.name, device.processor),
  });
  for (const [description, device] of devices) {
    for (const [name, map] of maps) {
      if (!isSeenBy(name)(description)) continue;
      for (const span of visibleSpans(description, platform, name)) map.add(description.baseAddress, device, span);
    }
    const owner = processors.find(({ name }) => name === (description.processor ?? first.name))!;
    if (device.isMaster) for (const guest of owner.guests) guest.wrapper.isExposedToMasters = true;
  }
  return {
    wrapper,
    spread,
    programs,
    guests,
    peripherals,
    hardware: {
      bus,
      outputs: [...devices].flatMap(([{ name, interrupts }, device]) =>
        Object.keys(interrupts).map((output) => ({ device: name, name: output, wire: device.outputWire(output) })),
      ),
    },
    seats: cores.map((seat, index) => ({ ...seat, caches: caches.ports[index] })),
    reportPlatform: () => ({
      name: platform.name,
      sync: options.sync ?? "exact",
      ...reportPlatform(guests, bus, spread),
      caches: caches.report(spread),
    }),
  };
}

function addressQueries(map: AddressMap, stubNames: Set<string>): Pick<WatchedPlatform, "isMapped" | "stubAt"> {
  return {
    isMapped: (address) => map.find(address) !== undefined,
    stubAt(address) {
      const target = map.find(address)?.target;
      // A memory may have the name of a device.
      return target && !target.direct && stubNames.has(target.name) ? target.name : undefined;
    },
  };
}
