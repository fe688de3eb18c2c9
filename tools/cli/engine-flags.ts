/** Settings of V8 for a run. Only the command makes them; the library leaves its host's V8 alone. */

/** Node's own modules load more slowly afterwards, so it comes just before the run. */
export async function tuneEngine(): Promise<void> {
  const { setFlagsFromString } = await import("node:v8");
  // Optimising the translator's own code costs more than it saves, and holds up the compiling of translated code.
  setFlagsFromString("--interrupt-budget=1000000");
  // In a large program, most regions never run long enough to pay for the optimiser.
  setFlagsFromString("--wasm-tiering-budget=8000000");
}
