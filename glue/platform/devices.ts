/** Devices, and where their interrupt lines lead. */
import { InputError } from "../../iss/errors.js";
import type { DeviceModel } from "../../kernel/hardware/device-api.js";
import { quote, suggest } from "../typed-file/suggest.js";
import type { KeyPath } from "../typed-file/tree.js";
import { parseBytes } from "../units.js";
import type { DeviceDescription, InterruptTarget, ProcessorDescription } from "./description.js";
import { clockOf, listOf, wholeOf, type Draft } from "./draft.js";
import { findCore } from "./masters.js";
import { findModel, outputsOf } from "./models.js";
import { waitsOf } from "./regions.js";
import { isStub, stubOptionsOf } from "./stubs.js";

const DEFAULT_SIZE_BYTES = 4096;
const MAX_DEVICES = 256;
const MAX_GIC_CORES = 8;

export async function describeDevices(draft: Draft, processors: ProcessorDescription[]): Promise<DeviceDescription[]> {
  const devices: DeviceDescription[] = [];
  const outputs: string[][] = [];
  for (const [name, spec] of Object.entries(draft.spec.devices ?? {})) {
    const path = ["devices", name];
    if (devices.length === MAX_DEVICES) throw draft.refusal(path, `a platform has at most ${MAX_DEVICES} devices`);
    if (Object.hasOwn(draft.processors, name)) throw draft.refusal(path, "a processor has the same name");
    const owner = draft.ownerOf(path, spec);
    const users = processors.filter((each) => each.name === (owner.processor ?? each.name));
    const coreNames = users.flatMap((each) => each.coreNames);
    if (spec.type === "gic" && coreNames.length > MAX_GIC_CORES) {
      const cause = `a gic serves at most ${MAX_GIC_CORES} cores, not ${coreNames.length}; use light-gic, or one for each processor`;
      throw draft.refusal(
        [...path, "type"],
        cause,
        users.map((each) => ["processors", each.name, "cores"]),
      );
    }
    let model: DeviceModel;
    try {
      model = await findModel(spec.type, (file) => draft.fileAt([...path, "type"], file));
      outputs.push(outputsOf(model, coreNames.length));
    } catch (error) {
      throw error instanceof InputError ? draft.refusal([...path, "type"], error.message) : error;
    }
    devices.push({
      name,
      model,
      baseAddress: wholeOf(spec.base),
      sizeBytes: spec.size === undefined ? (model.sizeBytes ?? DEFAULT_SIZE_BYTES) : parseBytes(String(spec.size)),
      ...clockOf(spec),
      waits: waitsOf(spec),
      ...owner,
      coreNames,
      interrupts: {},
      options: (draft.numericAt([...path, "options"]) ?? {}) as Record<string, unknown>,
    });
  }
  for (const device of devices.filter(isStub)) device.options = stubOptionsOf(draft, device);
  const wiring = { draft, processors, devices };
  devices.forEach((device, index) => connect(wiring, device, outputs[index]));
  checkNoLoop(wiring);
  return devices;
}

interface Wiring {
  draft: Draft;
  processors: ProcessorDescription[];
  devices: DeviceDescription[];
}

function connect(wiring: Wiring, device: DeviceDescription, outputs: string[]): void {
  const { draft } = wiring;
  const path = ["devices", device.name];
  const { interrupt, interrupts = {} } = draft.spec.devices![device.name];
  const lead = (output: string, targets: string | readonly string[], at: KeyPath): void => {
    device.interrupts[output] = listOf(targets).map((target) => findTarget(wiring, target.trim(), at));
  };
  if (device.model.inputs) {
    device.coreNames.forEach((core, index) => {
      if (outputs.includes(`irq${index}`)) device.interrupts[`irq${index}`] = [{ core, line: "irq" }];
    });
  }
  if (interrupt !== undefined) {
    const at = [...path, "interrupt"];
    if (outputs.length === 0) throw draft.refusal(at, "this device has no interrupt output");
    if (Object.hasOwn(interrupts, outputs[0]))
      throw draft.refusal(at, `interrupts also says where ${outputs[0]} leads`);
    lead(outputs[0], interrupt, at);
  }
  for (const [output, targets] of Object.entries(interrupts)) {
    const at = [...path, "interrupts", output];
    if (!outputs.includes(output)) throw draft.refusal(at, `unknown output; ${suggest(output, outputs)}`);
    lead(output, targets, at);
  }
}

function findTarget({ draft, processors, devices }: Wiring, written: string, path: KeyPath): InterruptTarget {
  const [, owner = "", number] = /^(.+)\.nvic\.(\d+)$/.exec(written) ?? [];
  const nvicCore = findCore(processors, owner);
  if (nvicCore !== undefined) return { core: nvicCore, line: Number(number) };
  const [, name = "", pin = ""] = /^(.+)\.(irq|fiq|\d+)$/.exec(written) ?? [];
  const controllers = devices.filter(({ model }) => model.inputs);
  const core = findCore(processors, name);
  if (core !== undefined && (pin === "irq" || pin === "fiq")) return { core, line: pin };
  const inputs = controllers.find((device) => device.name === name)?.model.inputs;
  if (inputs) {
    const input = Number(pin);
    if (input >= inputs[0] && input <= inputs[1]) return { device: name, input };
    throw draft.refusal(path, `${name} has the inputs ${inputs[0]} to ${inputs[1]}, not ${pin}`);
  }
  const shownInput = /^\d+$/.test(pin) ? pin : "NUMBER";
  const known = [
    ...processors.flatMap(({ coreNames }) =>
      coreNames.flatMap((each) => [`${each}.irq`, `${each}.fiq`, `${each}.nvic.${shownInput}`]),
    ),
    ...controllers.map((device) => `${device.name}.${shownInput}`),
  ];
  const coreCounts = processors.map((each) => ["processors", each.name, "cores"]);
  const cause = `unknown interrupt target ${quote(written)}; ${suggest(written, known)}`;
  throw draft.refusal(path, cause, pin === "irq" || pin === "fiq" || owner ? coreCounts : []);
}

/** A line tells its listeners at once, so a ring of controllers could call each other without end. */
function checkNoLoop({ draft, devices }: Wiring): void {
  const byName = new Map(devices.map((device) => [device.name, device]));
  const cleared = new Set<string>();
  const follow = (name: string, trail: string[]): void => {
    if (cleared.has(name)) return;
    if (trail.includes(name)) {
      const ring = [...trail.slice(trail.indexOf(name)), name].join(" to ");
      throw draft.refusal(["devices", name], `its interrupt leads back to itself (${ring})`);
    }
    for (const target of Object.values(byName.get(name)!.interrupts).flat()) {
      if ("device" in target) follow(target.device, [...trail, name]);
    }
    cleared.add(name);
  };
  for (const { name } of devices) follow(name, []);
}
