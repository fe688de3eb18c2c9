/** A line for each instruction that has run. */
import type { Instruction } from "../../iss/instruction.js";
import { loadDisassembler, type Disassembler } from "../disassembler.js";
import type { Site } from "../profile/sites.js";
import type { Scope, TracedCore } from "./scope.js";

const PLACE_COLUMNS = 28;

export async function traceInstructions(cores: readonly TracedCore[], scope: Scope): Promise<() => void> {
  const { write, fromCycles, untilCycles, takes } = scope;
  const coreColumns = Math.max("core".length, ...cores.map(({ guest }) => guest.setup.name.length));
  const coreCell = (name: string): string => (cores.length > 1 ? `${name.padEnd(coreColumns)}  ` : "");
  write(
    `       cycle  took  ${coreCell("core")}address   ${"function".padEnd(PLACE_COLUMNS)}  encoding  instruction\n`,
  );
  for (const { guest, recorder } of cores) {
    const disassemble = await loadDisassembler(guest.processor.core.cpu.architecture);
    const texts = new WeakMap<Site, string>();
    const describe = ({ instruction, tally: { address } }: Site): string =>
      `${coreCell(guest.setup.name)}${address.toString(16).padStart(8, "0")}  ` +
      `${guest.image.symbols.describe(address).padEnd(PLACE_COLUMNS)}  ${listing(instruction, address, disassemble)}\n`;
    recorder.watch = {
      fromCycles,
      untilCycles,
      takes,
      onInstruction(site, startCycles, cycles) {
        if (!texts.has(site)) texts.set(site, describe(site));
        write(`${String(startCycles).padStart(12)}  ${String(cycles).padStart(4)}  ${texts.get(site)}`);
      },
    };
  }
  const recorders = cores.map(({ recorder }) => recorder);
  return () => recorders.forEach((recorder) => (recorder.watch = undefined));
}

/** From the decoded word, as memory may have been rewritten since. */
function listing({ word, thumb, sizeBytes, itState }: Instruction, address: number, disassemble: Disassembler): string {
  const inMemory = thumb && sizeBytes === 4 ? (word << 16) | (word >>> 16) : word;
  const bytes = new Uint8Array(Int32Array.of(inMemory).buffer, 0, sizeBytes);
  const encoding = (word >>> 0).toString(16).padStart(2 * sizeBytes, "0");
  const { text } = disassemble(bytes, address, thumb, itState);
  return `${encoding.padEnd(8)}  ${text.replace(/^\.inst \S+ @ the (\w+ half of a blx?)$/, "($1)")}`;
}
