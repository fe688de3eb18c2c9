/** A tool has failed. The message is all that it printed. */
export class ToolFailure extends Error {}

export type Command = [tool: "clang" | "wasm-ld", ...args: string[]];

export interface Toolchain {
  /** It changes whenever the output may. */
  identity: string;
  majorVersion: number;
  /** Runs clang on one of the user's files, given by its absolute path. Returns what it prints. */
  translate(path: string, args: string[]): Promise<string>;
  /** Runs the commands in a folder that holds `inputs`, and returns the file `output`. */
  make(inputs: Record<string, string>, commands: Command[], output: string): Promise<Uint8Array>;
}

export function firstError({ message }: ToolFailure): string {
  const lines = message.trim().split("\n");
  return (lines.find((line) => line.includes("error: ")) ?? lines[0]).replace(/(?:fatal )?error: /, "");
}
