import type { Image } from "../elf/image.js";

export interface VectorTable {
  address: number;
  stackPointer: number;
  reset: number;
}

/** Where cores look at reset, and where STM32 parts keep the flash that they mirror there. */
const RESET_ADDRESSES = [0, 0x08000000];
const SYMBOLS = ["__Vectors", "__isr_vector", "g_pfnVectors", "vector_table", "_vector_table", "__vectors"];

/**
 * An image for a boot loader has its table elsewhere: under a usual name, or at its lowest address. Only loaded bytes
 * count, so a NOLOAD section is no table.
 */
export function findVectorTable({ segments, symbols }: Image): VectorTable | undefined {
  const loaded = segments.filter(({ bytes }) => bytes.length > 0);
  const wordAt = (address: number): number | undefined => {
    const segment = loaded.find(
      ({ loadAddress, bytes }) => address >= loadAddress && address + 4 <= loadAddress + bytes.length,
    );
    return (
      segment &&
      new DataView(segment.bytes.buffer, segment.bytes.byteOffset).getUint32(address - segment.loadAddress, true)
    );
  };
  const isCode = (address: number): boolean =>
    loaded.some(
      ({ executable, runAddress, bytes }) => executable && address >= runAddress && address < runAddress + bytes.length,
    );
  const tableAt = (address: number): VectorTable | undefined => {
    const [stackPointer, reset] = [wordAt(address), wordAt(address + 4)];
    if (stackPointer === undefined || reset === undefined || stackPointer % 4 !== 0) return undefined;
    return reset % 2 === 1 && isCode(reset - 1) ? { address, stackPointer, reset } : undefined;
  };
  const firstOf = (addresses: number[]): VectorTable | undefined => addresses.map(tableAt).find(Boolean);
  const lowest = Math.min(...loaded.map(({ loadAddress }) => loadAddress));
  return firstOf(RESET_ADDRESSES) ?? firstOf([...symbols.valuesOf(SYMBOLS), lowest]);
}
