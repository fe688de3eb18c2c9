import { Kernel, type Behavior } from "../kernel/sldl/kernel.js";

/** Processes that do nothing but wait, each for a delay of its own. Returns the host's time. */
export function timeKernelWaits(processCount: number, waitsEach: number): number {
  const kernel = new Kernel();
  function* waiter(delayPs: number): Behavior {
    for (let count = 0; count < waitsEach; count++) yield delayPs;
  }
  for (let index = 0; index < processCount; index++) kernel.spawn(`waiter ${index}`, waiter(10_000 + 7 * index));
  const startMs = performance.now();
  kernel.run();
  return (performance.now() - startMs) / 1000;
}
