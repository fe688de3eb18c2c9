/** What an instruction is about to do to memory, worked out from the registers. */
import { Condition, truthTable } from "../../iss/conditions.js";
import type { Core } from "../../iss/core.js";
import { PC, type Action, type Instruction } from "../../iss/instruction.js";
import { operandValue } from "../../iss/interpreter/shifter.js";
import { byteOf } from "../../iss/m-profile/bit-band.js";
import { bitBandAliasesOf, isWithin } from "../../iss/m-profile/memory-map.js";
import { Slot } from "../../iss/memory/layout.js";

export interface Access {
  address: number;
  sizeBytes: number;
  reads: boolean;
  writes: boolean;
}

/** The core stands before the instruction. An access to a bit-band alias counts as one to the byte with that bit. */
export function nextAccess({ words, cpu, memory, privateBus }: Core, instruction: Instruction): Access | undefined {
  const { action, condition, pcValue, unaligned } = instruction;
  words[PC] = pcValue;
  const access = accessIfExecuted(words, action);
  if (!access) return undefined;
  if (condition !== Condition.always && ((truthTable(condition) >> words[Slot.flags]) & 1) === 0) return undefined;
  const alignmentMask = unaligned === "rotates" ? -Math.min(4, access.sizeBytes) : -1;
  access.address = (access.address & alignmentMask) >>> 0;
  const isAlias =
    !memory.isRam(access.address) &&
    privateBus?.claims(access.address) &&
    bitBandAliasesOf(cpu).some((alias) => isWithin(alias, access.address));
  return isAlias ? { ...access, address: byteOf(access.address) >>> 0, sizeBytes: 1 } : access;
}

function accessIfExecuted(words: Int32Array, action: Action): Access | undefined {
  switch (action.kind) {
    case "load":
    case "store": {
      const offsetBytes = action.preIndexed ? operandValue(words, action.offset) : 0;
      return transfer(
        words[action.rn] + (action.subtracts ? -offsetBytes : offsetBytes),
        action.widthBytes,
        action.kind === "store",
      );
    }
    case "loadMultiple":
    case "storeMultiple": {
      const { index, startOffsetBytes, registers } = action;
      const indexBytes = index?.preIndexed ? words[index.rm] * (index.subtracts ? -1 : 1) : 0;
      return transfer(
        words[action.rn] + (index ? indexBytes : startOffsetBytes),
        4 * registers.length,
        action.kind === "storeMultiple",
      );
    }
    case "exclusive": {
      const stores = action.status !== undefined;
      const fails = stores && words[Slot.exclusive] === 0;
      return fails ? undefined : transfer(words[action.rn] + action.offsetBytes, action.widthBytes, stores);
    }
    case "swap":
      return { address: words[action.rn], sizeBytes: action.widthBytes, reads: true, writes: true };
    default:
      return undefined;
  }
}

function transfer(address: number, sizeBytes: number, writes: boolean): Access {
  return { address, sizeBytes, reads: !writes, writes };
}
