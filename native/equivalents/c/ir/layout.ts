/** Sizes and offsets, which ARM and wasm32 agree on for every type but vectors. */
import type { IrModule } from "./module.js";
import { isPointer, isStructure, Obstacle, splitList, takeType, unescape } from "./syntax.js";

export interface Layout {
  sizeBytes: number;
  alignBytes: number;
  /** Of a structure. */
  fields: { type: string; offsetBytes: number }[];
}

export const ARRAY = /^\[(\d+) x (.*)\]$/;

function roundUp(value: number, multiple: number): number {
  return Math.ceil(value / multiple) * multiple;
}

export function layoutOf(module: IrModule, type: string): Layout {
  const bits = isPointer(type) ? 32 : ({ half: 16, float: 32, double: 64 }[type] ?? Number(/^i(\d+)$/.exec(type)?.[1]));
  if (bits <= 64) {
    const sizeBytes = 2 ** Math.ceil(Math.log2(Math.ceil(bits / 8)));
    return { sizeBytes, alignBytes: sizeBytes, fields: [] };
  }
  const array = ARRAY.exec(type);
  if (array) {
    const { sizeBytes, alignBytes } = layoutOf(module, array[2]);
    return { sizeBytes: Number(array[1]) * sizeBytes, alignBytes, fields: [] };
  }
  const structure = /^(<?)\{(.*)\}>?$/.exec(module.types.get(type) ?? type);
  if (!structure) throw new Obstacle(`uses the type ${type}, which is not supported`);
  let [endBytes, alignBytes] = [0, 1];
  const fields = splitList(structure[2]).map((field) => {
    const layout = layoutOf(module, field);
    const fieldAlignBytes = structure[1] ? 1 : layout.alignBytes;
    const offsetBytes = roundUp(endBytes, fieldAlignBytes);
    [endBytes, alignBytes] = [offsetBytes + layout.sizeBytes, Math.max(alignBytes, fieldAlignBytes)];
    return { type: field, offsetBytes };
  });
  return { sizeBytes: roundUp(endBytes, alignBytes), alignBytes, fields };
}

/** The types of all that a value consists of, in order. */
export function scalarsOf(module: IrModule, type: string): string[] {
  const array = ARRAY.exec(type);
  if (array) return Array.from({ length: Number(array[1]) }, () => scalarsOf(module, array[2])).flat();
  return isStructure(type) ? layoutOf(module, type).fields.flatMap((field) => scalarsOf(module, field.type)) : [type];
}

/** The bits of a register that hold a structure of up to four bytes, without its padding. */
export function maskOf(module: IrModule, type: string): number {
  const { sizeBytes, fields } = layoutOf(module, type);
  if (fields.length === 0) return (2 ** (8 * sizeBytes) - 1) | 0;
  return fields.reduce((mask, field) => mask | (maskOf(module, field.type) << (8 * field.offsetBytes)), 0);
}

/** The bytes of a constant, if it is zero, an integer or an array of integers. */
export function bytesOf(module: IrModule, type: string, value: string): Buffer | undefined {
  const { sizeBytes } = layoutOf(module, type);
  if (value === "zeroinitializer" || value === "null") return Buffer.alloc(sizeBytes);
  if (value.startsWith('c"')) return Buffer.from(unescape(value.slice(2, -1)));
  if (/^-?\d+$/.test(value)) return Buffer.from(BigInt64Array.of(BigInt(value)).buffer, 0, sizeBytes);
  if (!value.startsWith("[")) return undefined;
  const items = splitList(value.slice(1, -1)).map((item) => bytesOf(module, ...takeType(item)));
  return items.every((item) => item !== undefined) ? Buffer.concat(items) : undefined;
}
