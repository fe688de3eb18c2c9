import type { ExceptionHost } from "../../iss/exception-model.js";
import type { Processor, ProcessorOptions } from "./processor.js";

export type ProgramSystem = Pick<ExceptionHost, "clockHz" | "print" | "onHardFault">;

const WITHOUT_PROGRAM: ProgramSystem = { clockHz: 0, print: () => {}, onHardFault: () => {} };

/** A processor as a Cortex-M's system sees it. */
export function exceptionHostOf(processor: Processor, options: ProcessorOptions): ExceptionHost {
  const { calls } = processor;
  return {
    ...(options.system ?? WITHOUT_PROGRAM),
    abortsOnUnmapped: options.abortsOnUnmapped,
    cycles: () => processor.cycles,
    isFrozen: () => calls.frozenAtCycles !== undefined,
    mayInteractAt: (cycles) => processor.mayInteractAt(cycles),
    isSettledAt: (cycles) => cycles < processor.settledUntilCycles,
    onInterrupt: (line) => processor.onInterrupt?.(line),
    onHandlerEnd() {
      if (!processor.tracksFunctions) return;
      // That ends the handler's calls. Those that it has interrupted stay suspended until their frame is popped.
      calls.resume();
      calls.suspend();
    },
  };
}
