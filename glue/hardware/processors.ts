/** Builds a platform's processors: each one's memory, image and cores. */
import { isMProfile } from "../../iss/architecture.js";
import { hex32 } from "../../iss/bits.js";
import type { Cpu } from "../../iss/core.js";
import { cpuFor, cpuNamed, defaultCpuFor } from "../../iss/cpus.js";
import type { Image } from "../../iss/elf/image.js";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";
import { MProfile } from "../../iss/m-profile/m-profile.js";
import { TargetMemory } from "../../iss/memory/memory.js";
import type { Region } from "../../iss/memory/regions.js";
import type { LoadOptions } from "../api.js";
import { readImage } from "../image-file.js";
import { DEFAULT_CLOCK_HZ, loadImage, placeInRegions, resetCore } from "../machine/boot.js";
import { Guest } from "../machine/guest.js";
import type { Machine } from "../machine/machine.js";
import { Program } from "../machine/program.js";
import type { Wrapper } from "../machine/wrapper.js";
import { PERIPHERAL_SPACE } from "../peripherals/space.js";
import { spansOfCpu } from "../platform/cpu-fit.js";
import type { Platform, ProcessorDescription } from "../platform/description.js";
import type { HostProcessor } from "./assemble.js";
import { cachesOf } from "./caches.js";
import { isExposedToCores } from "./devices.js";

export interface LoadedImage {
  name: string;
  image: Image;
}

/** One that runs a task set has no program and no guests. */
export interface BuiltProcessor {
  name: string;
  coreNames: string[];
  clockHz: number;
  memory: TargetMemory;
  program?: Program;
  guests: Guest[];
}

export function isSeenBy(processorName: string): (part: { processor?: string }) => boolean {
  return ({ processor = processorName }) => processor === processorName;
}

export function buildProcessors(
  platform: Platform,
  software: LoadedImage | HostProcessor,
  { wrapper, spread }: Pick<Machine, "wrapper" | "spread">,
  options: LoadOptions,
): BuiltProcessor[] {
  const plans = platform.processors.map((description) => {
    const plan = planFor(description, platform, software, options);
    platform.checkCpu(description, plan?.cpu);
    return plan;
  });
  const memories = platform.processors.map((each, index) =>
    memoryFor(each, plans[index]?.cpu, platform, wrapper, options),
  );
  const reader = platform.processors.find(({ image }) => image === undefined);
  const built = platform.processors.map((description, index): BuiltProcessor => {
    const { name, coreNames, pick, background } = description;
    const memory = memories[index];
    memory.mirrors = memories.filter((other) => other !== memory);
    const plan = plans[index];
    if (!plan) return { name, coreNames, clockHz: (software as HostProcessor).clockHz, memory, guests: [] };
    const { name: imageName, image, cpu } = plan;
    requireRoom(image, imageName, memory, `the processor ${name} of ${platform.name}`);
    loadImage(image, memory);

    // The command line is about the image that it names.
    const isLoadedImage = description.image === undefined;
    const given = isLoadedImage ? options : {};
    const clockHz = given.clockHz ?? description.clockHz ?? options.clockHz ?? DEFAULT_CLOCK_HZ;
    const args = given.args?.length ? given.args : description.args;
    const streams = description === reader ? {} : { stdin: undefined, onStdinRead: undefined };
    const program = new Program(
      { imageName, image, memory, cpu: cpu.name, clockHz, isLoadedImage, pick, background },
      { ...options, ...streams, args },
    );
    const guests = coreNames.map((coreName, place) => {
      const heap = placeInRegions(image.segments, memory.regions, place, coreNames.length);
      const core = resetCore(image, memory, cpu, heap, { index: place, count: coreNames.length });
      if (description.sysTickClockHz && core.exceptions instanceof MProfile)
        core.exceptions.setSysTickReference(clockHz / description.sysTickClockHz);
      if (description.priorityBits && core.exceptions instanceof MProfile)
        core.exceptions.setPriorityBits(description.priorityBits);
      const setup = { name: coreName, core, heap, program, around: wrapper, spread, onPlatform: true, options };
      const guest = new Guest(setup);
      guest.wrapper.onInterrupt =
        options.onInterrupt && ((cycles, timePs) => options.onInterrupt!({ core: coreName, cycles, timePs }));
      wrapper.cores.push(guest.wrapper);
      return guest;
    });
    return { name, coreNames, clockHz, memory, program, guests };
  });
  wrapper.current = wrapper.cores[0];
  const programs = built.flatMap(({ program }) => program ?? []);
  const { semihost } = programs.find(({ isLoadedImage }) => isLoadedImage) ?? programs[0] ?? {};
  for (const program of programs) program.semihost.shareConsoleOf(semihost);
  return built;
}

/** A processor's image and kind of core, unless it runs a task set. */
function planFor(
  description: ProcessorDescription,
  platform: Platform,
  software: LoadedImage | HostProcessor,
  options: LoadOptions,
): (LoadedImage & { cpu: Cpu }) | undefined {
  if (!("image" in software) && software.name === description.name) return undefined;
  const { name, image } = description.image === undefined ? (software as LoadedImage) : readImage(description.image);
  const chosen = description.image === undefined ? options.cpu : undefined;
  if (chosen === undefined && description.cpu !== undefined && image.architecture !== undefined) {
    const own = cpuNamed(description.cpu);
    if (isMProfile(own.architecture) !== isMProfile(defaultCpuFor(image).architecture)) {
      const cause = `${name} is built for ${image.architecture}, which the ${own.name} of ${platform.name} cannot run`;
      throw new InputError(printable(`${cause}; rebuild it for that core, or choose another platform`));
    }
  }
  return { name, image, cpu: cpuFor(image, chosen ?? description.cpu) };
}

function memoryFor(
  { name, coreNames }: ProcessorDescription,
  cpu: Cpu | undefined,
  platform: Platform,
  { sync }: Wrapper,
  { unmapped }: LoadOptions,
): TargetMemory {
  const [cachesCode, cachesData] = (["data", "instructions"] as const).map(
    (lacks) => cachesOf(platform, name, lacks).length > 0,
  );
  const regions = platform.memories
    .filter(isSeenBy(name))
    .map((memory): Region => ({ ...memory, cached: memory.cached && cachesData }));
  // Undoing a core's stores would also undo what its neighbours have built on them, and caches and an NVIC cannot be undone.
  const canUndo = coreNames.length === 1 && !cachesCode && !cachesData && !(cpu && isMProfile(cpu.architecture));
  const logsStores = sync.kind === "exact" && canUndo && isExposedToCores(coreNames[0], platform.devices);
  const devices = [
    ...platform.devices.filter(isSeenBy(name)),
    ...spansOfCpu(cpu),
    ...(unmapped === "zero" ? PERIPHERAL_SPACE : []),
  ];
  return new TargetMemory(regions, { devices, cachesCode, logsStores });
}

function requireRoom({ segments }: Image, imageName: string, memory: TargetMemory, owner: string): void {
  for (const { loadAddress, runAddress, bytes, memoryBytes } of segments) {
    for (const [start, sizeBytes] of [
      [loadAddress, bytes.length],
      [runAddress, memoryBytes],
    ]) {
      for (let at = start; at < start + sizeBytes; at += 4096 - (at % 4096)) {
        if (!memory.isRam(at))
          throw new InputError(printable(`${imageName} has a segment at ${hex32(at)}, where ${owner} has no memory`));
      }
    }
  }
}
