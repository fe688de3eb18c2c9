/** The checks that need a processor's kind of core, which may come from its image or the command line. */
import { isMProfile } from "../../iss/architecture.js";
import { hex32 } from "../../iss/bits.js";
import type { Cpu } from "../../iss/core.js";
import type { InterruptLine } from "../../iss/exception-model.js";
import { bitBandAliasesOf, PRIVATE_PERIPHERALS } from "../../iss/m-profile/memory-map.js";
import { variantOf } from "../../iss/m-profile/variants.js";
import { withoutSpan, type Span } from "../../iss/memory/regions.js";
import type { Platform, ProcessorDescription } from "./description.js";
import { belongsTo, type Draft } from "./draft.js";
import { isStub } from "./stubs.js";

type Parts = Pick<Platform, "memories" | "devices">;

/** The addresses that a core answers itself. */
export function spansOfCpu(cpu: Cpu | undefined): (Span & { name: string })[] {
  return cpu && isMProfile(cpu.architecture) ? [PRIVATE_PERIPHERALS, ...bitBandAliasesOf(cpu)] : [];
}

export function checkCpuFits(draft: Draft, parts: Parts, processor: ProcessorDescription, cpu: Cpu | undefined): void {
  for (const { name, interrupts } of parts.devices) {
    const spec = draft.spec.devices![name];
    for (const [output, targets] of Object.entries(interrupts)) {
      const isListed = Object.hasOwn(spec.interrupts ?? {}, output);
      const key = isListed ? ["interrupts", output] : spec.interrupt === undefined ? [] : ["interrupt"];
      for (const target of targets) {
        if (!("core" in target) || !processor.coreNames.includes(target.core)) continue;
        const mistake = mistakeInLine(target.core, target.line, cpu);
        if (mistake) throw draft.refusal(["devices", name, ...key], mistake);
      }
    }
  }
  if (processor.sysTickClockHz !== undefined && cpu && !isMProfile(cpu.architecture))
    throw draft.refusal(["processors", processor.name, "sysTickClock"], `${cpu.name} has no SysTick`);
  if (processor.priorityBits !== undefined && cpu && !cpu.architecture.startsWith("ARMv7"))
    throw draft.refusal(["processors", processor.name, "priorityBits"], `${cpu.name} has no such choice`);
  for (const section of ["memories", "devices"] as const) {
    for (const part of parts[section].filter(belongsTo(processor.name))) {
      for (const own of spansOfCpu(cpu)) {
        const leftBytes = withoutSpan([part], own).reduce((sum, { sizeBytes }) => sum + sizeBytes, 0);
        // A stub gives way, as it does to a device.
        if (leftBytes === part.sizeBytes || (leftBytes > 0 && "model" in part && isStub(part))) continue;
        const range = `${hex32(own.baseAddress)} to ${hex32(own.baseAddress + own.sizeBytes - 1)}`;
        const cause = `it overlaps ${own.name} (${range}), which a ${cpu!.name} answers itself`;
        throw draft.refusal([section, part.name, "base"], cause, [[section, part.name, "size"]]);
      }
    }
  }
}

function mistakeInLine(core: string, line: InterruptLine, cpu: Cpu | undefined): string | undefined {
  if (!cpu || !isMProfile(cpu.architecture)) {
    if (typeof line !== "number") return undefined;
    const what = cpu ? `is an ${cpu.name}` : "runs a task set";
    return `${core} ${what}, which has no NVIC; lead the interrupt to a gic or light-gic, or to ${core}.irq`;
  }
  if (typeof line !== "number")
    return `${core} is a ${cpu.name}, which has no ${line} input; lead the interrupt to ${core}.nvic.NUMBER`;
  const { interruptCount } = variantOf(cpu);
  if (line < interruptCount) return undefined;
  return `the NVIC of a ${cpu.name} has the inputs 0 to ${interruptCount - 1}, not ${line}`;
}
