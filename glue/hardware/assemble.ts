/** Builds the machine that a platform describes. */
import type { Image } from "../../iss/elf/image.js";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { AddressMap } from "../../kernel/hardware/bus/address-map.js";
import { Bus } from "../../kernel/hardware/bus/bus.js";
import type { LoadOptions } from "../api.js";
import type { Machine } from "../machine/machine.js";
import { Wrapper } from "../machine/wrapper.js";
import type { Platform } from "../platform/description.js";
import type { Sync } from "../sync/mode.js";
import { BusInterface } from "./bus-interface.js";
import { BusMemory } from "./bus-memory.js";
import { connectCaches } from "./caches.js";
import { CoreAccess } from "./core-access.js";
import { buildDevices, consoleOn, isExposedToCores } from "./devices.js";
import { EstimateGuard } from "./estimate-guard.js";
import { buildProcessors, isSeenBy } from "./processors.js";
import { reportPlatform } from "./report.js";

export function assemble(
  platform: Platform,
  loaded: { name: string; image: Image },
  sync: Sync,
  options: LoadOptions,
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
  const wrapper = new Wrapper(sync);
  const processors = buildProcessors(platform, loaded, wrapper, options);
  const guests = processors.flatMap((processor) => processor.guests);
  const [{ program: firstProgram, name: firstName }] = processors;

  const { clockHz: busClockHz = firstProgram.clockHz, priorities } = platform.bus;
  const bus = new Bus(wrapper.kernel, { ...platform.bus, clockHz: busClockHz });
  const maps = new Map(processors.map(({ name }) => [name, new AddressMap()]));
  const addMaster = (name: string, processorName = firstName): ReturnType<Bus["addMaster"]> =>
    bus.addMaster(name, maps.get(processorName)!, Object.hasOwn(priorities, name) ? priorities[name] : 0);

  const cacheUsers = processors.flatMap(({ name, program, guests }, index) => {
    const map = maps.get(name)!;
    for (const region of platform.memories.filter(isSeenBy(name)))
      map.add(region.baseAddress, new BusMemory(region, program.memory));
    const guard = new EstimateGuard(program.memory, platform.devices.filter(isSeenBy(name)));
    return guests.map((guest) => {
      const core = guest.wrapper;
      const busInterface = new BusInterface(core, wrapper, addMaster(core.name, name), map, busClockHz);
      const access = (core.processor.core.system = new CoreAccess(core, busInterface, guard, index + 1));
      guest.accessGuard = guard;
      core.processor.onEstimateEnd = () => guard.publish();
      core.isExposedToCores = isExposedToCores(core.name, platform.devices);
      return { processorName: name, wrapper: core, access };
    });
  });
  const reportCaches = connectCaches(platform, cacheUsers, wrapper);

  const console = consoleOn(firstProgram.semihost, wrapper, options);
  const devices = buildDevices(platform.devices, {
    wrapper,
    busClockHz,
    console,
    addMaster: (device) => addMaster(device.name, device.processor),
  });
  for (const [description, device] of devices) {
    for (const [name, map] of maps) if (isSeenBy(name)(description)) map.add(description.baseAddress, device);
    const exposed = device.isMaster
      ? processors.find(({ name }) => name === (description.processor ?? firstName))!.guests
      : [];
    for (const guest of exposed) guest.wrapper.isExposedToMasters = true;
  }

  const leaders = processors.flatMap(({ program, guests }) => (program.background ? [] : guests[0]));
  wrapper.isOver = () =>
    guests.some(({ traps, wrapper }) => wrapper.state === "exited" && traps.exit!.status !== 0) ||
    (leaders.length > 0 ? leaders : guests).every(({ wrapper }) => wrapper.state === "exited");
  return {
    wrapper,
    programs: processors.map(({ program }) => program),
    guests,
    reportPlatform: () => ({
      name: platform.name,
      sync: options.sync ?? "exact",
      ...reportPlatform(guests, bus),
      caches: reportCaches(),
    }),
  };
}
