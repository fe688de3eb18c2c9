import { printable } from "../../iss/elf/printable.js";
import { GuestFault, InputError } from "../../iss/errors.js";
import type { DeviceKit, DeviceModel } from "../../kernel/hardware/device-api.js";
import type { Behavior } from "../../kernel/sldl/kernel.js";

/** The same model, but whatever its own code throws during the run ends that as a fault with the device's name. */
export function namingItsErrors(model: DeviceModel, name: string): DeviceModel {
  const named = (error: unknown): unknown =>
    error instanceof GuestFault || error instanceof InputError
      ? error
      : new GuestFault(printable(`the device ${name} failed: ${error instanceof Error ? error.message : error}`));
  const guarded =
    <First, Second, Third, Result>(hook: (first: First, second: Second, third: Third) => Result) =>
    (first: First, second?: Second, third?: Third): Result => {
      try {
        return hook(first, second!, third!);
      } catch (error) {
        throw named(error);
      }
    };
  function* guardedBody(body: () => Behavior): Behavior {
    try {
      const steps = body();
      for (let step = steps.next(); !step.done; step = steps.next(yield step.value)) {
        const isWait =
          typeof step.value === "number"
            ? Number.isSafeInteger(step.value) && step.value >= 0
            : step.value instanceof Object && !(Symbol.iterator in step.value);
        if (!isWait)
          throw new Error(
            `it yielded ${String(step.value)}, which is no whole delay and no event; is a yield* missing?`,
          );
      }
    } catch (error) {
      throw named(error);
    }
  }
  const guardedKit = (kit: DeviceKit): DeviceKit => ({
    ...kit,
    register: (registerName, { onRead, onWrite, foresee, ...spec }) =>
      kit.register(registerName, {
        ...spec,
        onRead: onRead && guarded(onRead),
        onWrite: onWrite && guarded(onWrite),
        foresee: foresee && guarded(foresee),
      }),
    elsewhere: ({ onRead, onWrite, foresee }) =>
      kit.elsewhere({ onRead: guarded(onRead), onWrite: guarded(onWrite), foresee: foresee && guarded(foresee) }),
    onInput: (listener) => kit.onInput(guarded(listener)),
    process: (body) => kit.process(() => guardedBody(body)),
  });
  return { ...model, build: (kit) => model.build(guardedKit(kit)) };
}
