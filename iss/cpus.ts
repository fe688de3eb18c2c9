/** The kinds of core, and which of them an image runs on. */
import { isMProfile, type Architecture } from "./architecture.js";
import { ClassicExceptions } from "./classic-exceptions.js";
import type { Cpu } from "./core.js";
import type { Image } from "./elf/image.js";
import { printable } from "./elf/printable.js";
import { InputError } from "./errors.js";
import { MProfile } from "./m-profile/m-profile.js";
import { findVectorTable } from "./m-profile/vector-table.js";
import { ARM7TDMI } from "./timing/arm7tdmi.js";
import { ARM926 } from "./timing/arm926.js";
import { CORTEX_M0, CORTEX_M0_PLUS } from "./timing/cortex-m0.js";
import { CORTEX_M3, CORTEX_M4 } from "./timing/cortex-m3.js";
import type { ClassicTiming, MProfileTiming } from "./timing/model.js";

const CPUS: readonly Cpu[] = [
  classic("arm7tdmi", "ARMv4T", ARM7TDMI),
  classic("arm926", "ARMv5TE", ARM926),
  cortex("cortex-m0", "ARMv6-M", CORTEX_M0),
  cortex("cortex-m0plus", "ARMv6-M", CORTEX_M0_PLUS),
  cortex("cortex-m3", "ARMv7-M", CORTEX_M3),
  cortex("cortex-m4", "ARMv7E-M", CORTEX_M4),
];

/** By the architecture in an image's attributes. */
const DEFAULT_CPUS: Record<string, string | undefined> = {
  "pre-ARMv4": "arm7tdmi",
  ARMv4: "arm7tdmi",
  ARMv4T: "arm7tdmi",
  ARMv5T: "arm926",
  ARMv5TE: "arm926",
  ARMv5TEJ: "arm926",
  "ARMv6-M": "cortex-m0",
  "ARMv7-M": "cortex-m3",
  "ARMv7E-M": "cortex-m4",
};

function classic(name: string, architecture: Architecture, timing: ClassicTiming): Cpu {
  return { name, architecture, timing, createExceptionModel: (core) => new ClassicExceptions(core, timing) };
}

function cortex(name: string, architecture: Architecture, timing: MProfileTiming): Cpu {
  return { name, architecture, timing, createExceptionModel: (core) => new MProfile(core, timing) };
}

export function cpuNamed(name: string): Cpu {
  const cpu = CPUS.find((each) => each.name === name.toLowerCase());
  if (cpu) return cpu;
  throw new InputError(`unknown core "${printable(name)}"; choose from ${CPUS.map((each) => each.name).join(", ")}`);
}

/** Throws if no core can run the image. Without attributes, a vector table is the sign of a Cortex-M. */
export function defaultCpuFor(image: Image): Cpu {
  const { architecture, fpu } = image;
  if (architecture === undefined) return cpuNamed(findVectorTable(image) ? "cortex-m4" : "arm7tdmi");
  const name = DEFAULT_CPUS[architecture];
  if (name === undefined) {
    const names = CPUS.map((each) => each.name).join(", ");
    throw new InputError(`the architecture ${architecture} is not supported; rebuild for one of ${names}`);
  }
  if (fpu === undefined || (name === "cortex-m4" && fpu === "VFPv4-D16")) return cpuNamed(name);
  throw new InputError(
    `the FPU ${fpu} is not supported; rebuild with -mfloat-abi=soft, or for cortex-m4 with -mfpu=fpv4-sp-d16`,
  );
}

/** `name` is the user's choice. Any core of the image's profile may be tried: what it lacks faults when it is reached. */
export function cpuFor(image: Image, name: string | undefined): Cpu {
  const usual = defaultCpuFor(image);
  const cpu = name === undefined ? usual : cpuNamed(name);
  if (image.architecture === undefined || isMProfile(cpu.architecture) === isMProfile(usual.architecture)) return cpu;
  throw new InputError(`the image is built for ${image.architecture}, which ${cpu.name} cannot run; try ${usual.name}`);
}
