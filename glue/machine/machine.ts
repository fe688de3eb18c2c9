import { cpuFor } from "../../iss/cpus.js";
import type { Image } from "../../iss/elf/image.js";
import type { Bus } from "../../kernel/hardware/bus/bus.js";
import type { Wire } from "../../kernel/hardware/wire.js";
import type { LoadOptions, PlatformReport } from "../api.js";
import { PeripheralLog } from "../peripherals/log.js";
import { PeripheralWatch } from "../peripherals/watch.js";
import type { Sync } from "../sync/mode.js";
import { DEFAULT_CLOCK_HZ, memoryAround, placeHeapAndStack, resetCore } from "./boot.js";
import { Guest } from "./guest.js";
import { Program } from "./program.js";
import { Spread } from "./spread.js";
import { Wrapper } from "./wrapper.js";

/** Everything that one simulation runs. */
export interface Machine {
  wrapper: Wrapper;
  spread: Spread;
  programs: Program[];
  /** In the order of `wrapper.cores`. */
  guests: Guest[];
  peripherals: PeripheralLog;
  hardware?: { bus: Bus; outputs: { device: string; name: string; wire: Wire }[] };
  reportPlatform?(): PlatformReport;
  endTraces?(): void;
}

/** One core, on RAM wherever the image needs it. With `onPlatform` it has the instructions of a platform's cores. */
export function bareMachine(
  imageName: string,
  image: Image,
  sync: Sync,
  options: LoadOptions,
  { onPlatform = false } = {},
): Machine {
  const [cpu, clockHz] = [cpuFor(image, options.cpu), options.clockHz ?? DEFAULT_CLOCK_HZ];
  const heap = placeHeapAndStack(image.segments, cpu);
  const memory = memoryAround(image, cpu, heap, options.ram ?? []);
  const core = resetCore(image, memory, cpu, heap);
  const program = new Program({ imageName, image, memory, cpu: cpu.name, clockHz, isLoadedImage: true }, options);
  const [wrapper, spread] = [new Wrapper(sync), new Spread()];
  const guest = new Guest({ name: "cpu", core, heap, program, around: wrapper, spread, onPlatform, options });
  wrapper.cores.push((wrapper.current = guest.wrapper));
  const peripherals = new PeripheralLog([program], options.onWarning);
  if (options.unmapped === "zero") core.system = new PeripheralWatch(guest, peripherals);
  return { wrapper, spread, programs: [program], guests: [guest], peripherals };
}
