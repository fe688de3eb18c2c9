/** Finds the model that a device's `type` stands for. */
import { InputError } from "../../iss/errors.js";
import type { DeviceModel } from "../../kernel/hardware/device-api.js";
import { DEVICE_MODELS } from "../../kernel/hardware/devices/index.js";
import { quote, suggest } from "../typed-file/suggest.js";

export const CODE_FILE = /\.(?:ts|mts|js|mjs)$/i;

export function isDeviceModel(value: unknown): value is DeviceModel {
  return typeof (value as Partial<DeviceModel> | null | undefined)?.build === "function";
}

/** An `InputError` from here does not say which device it is about. */
export async function findModel(type: string | DeviceModel, pathOf: (file: string) => string): Promise<DeviceModel> {
  if (typeof type !== "string") return checked(type);
  if (CODE_FILE.test(type)) {
    const { importModule } = await import("./user-module.js");
    const exported = (await importModule(pathOf(type))).default;
    if (isDeviceModel(exported)) return checked(exported);
    throw new InputError(`the default export of ${pathOf(type)} is not a device model, which has a build function`);
  }
  const models = new Map<string, DeviceModel>(Object.entries(DEVICE_MODELS));
  const model = models.get(type);
  if (model) return model;
  throw new InputError(
    `unknown device ${quote(type)}, and no .ts, .js or .mjs file; ${suggest(type, [...models.keys()])}`,
  );
}

export function outputsOf(model: DeviceModel, coreCount: number): string[] {
  let outputs: unknown;
  try {
    outputs = model.outputs ? model.outputs(coreCount) : ["irq"];
  } catch (error) {
    throw new InputError(`the model's outputs(${coreCount}) failed: ${String(error)}`);
  }
  if (Array.isArray(outputs) && outputs.every((name) => typeof name === "string")) return outputs;
  throw new InputError("the model's outputs must return a list of names");
}

function checked(model: DeviceModel): DeviceModel {
  const { sizeBytes = 4, inputs = [0, 0] } = model;
  if (!Number.isInteger(sizeBytes) || sizeBytes < 1)
    throw new InputError("the model's sizeBytes must be a whole number above 0");
  if (!Array.isArray(inputs) || inputs.length !== 2 || !inputs.every(Number.isInteger) || inputs[0] > inputs[1]) {
    throw new InputError("the model's inputs must be [first, last]");
  }
  return model;
}
