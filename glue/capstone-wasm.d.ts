/** The package's `exports` hide its own types. This is the part in use. */
declare module "capstone-wasm" {
  export function loadCapstone(): Promise<void>;
  export const Const: Record<`CS_${string}`, number>;

  export class Capstone {
    constructor(architecture: number, mode: number);
    setOption(option: number, value: number): number;
    /** Throws if the first instruction is invalid. */
    disasm(
      bytes: Uint8Array | number[],
      options?: { address?: number; count?: number },
    ): { size: number; mnemonic: string; opStr: string }[];
  }
}
