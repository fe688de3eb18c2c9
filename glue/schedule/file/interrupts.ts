import type { InterruptModel } from "../../../kernel/os/model.js";
import { belongsTo, wholeOf } from "../../platform/draft.js";
import type { KeyPath } from "../../typed-file/tree.js";
import { ARRIVAL_KEYS, describeArrivals } from "./arrivals.js";
import { coreOf, loadBody, type Context } from "./context.js";
import type { DurationSpec, InterruptSpec } from "./spec.js";
import { StepCompiler } from "./steps.js";

export async function describeInterrupts(context: Context): Promise<InterruptModel[]> {
  const { draft } = context;
  const interrupts: InterruptModel[] = [];
  const lineOwners = new Map<string, string>();
  for (const [name, spec] of Object.entries(draft.spec.interrupts ?? {})) {
    const path = ["interrupts", name];
    const core = coreOf(context, [...path, "core"], spec.core ?? 0);
    const source = sourceOf(context, path, spec);
    if (!source.arrivals) {
      const line = source.number === undefined ? `the line of core ${core}` : `the number ${source.number}`;
      if (lineOwners.has(line)) throw draft.refusal(path, `${lineOwners.get(line)} already has ${line}`);
      lineOwners.set(line, name);
    }
    interrupts.push({ name, ...source, core, handler: await handlerOf(context, name, spec) });
  }
  return interrupts;
}

function sourceOf(context: Context, path: KeyPath, spec: InterruptSpec): Pick<InterruptModel, "arrivals" | "number"> {
  const { draft } = context;
  const { platform } = context.target;
  const arrivalKey = ARRIVAL_KEYS.find((key) => spec[key] !== undefined);
  if (arrivalKey) {
    draft.oneOf(path, spec, [arrivalKey, "number"]);
    return { arrivals: describeArrivals(draft, path, spec) };
  }
  if (!platform) throw draft.refusal(path, "without a platform, an interrupt needs one of period, minGap, gap and at");
  if (spec.number === undefined) return {};
  const number = wholeOf(spec.number);
  const at = [...path, "number"];
  const controller = platform.description.devices
    .filter(belongsTo(platform.processor))
    .find(({ model }) => model.inputs);
  if (!controller) throw draft.refusal(at, `the platform has no gic or light-gic for ${platform.processor}`);
  const [first, last] = controller.model.inputs!;
  if (number >= first && number <= last) return { number };
  throw draft.refusal(at, `${controller.name} has the inputs ${first} to ${last}, not ${number}`);
}

async function handlerOf(
  context: Context,
  name: string,
  { handler = "0" }: InterruptSpec,
): Promise<InterruptModel["handler"]> {
  const path = ["interrupts", name, "handler"];
  const compiler = new StepCompiler(context.draft, context.names, { name, isHandler: true });
  if (Array.isArray(handler)) return compiler.steps(path, handler).body;
  if (typeof handler !== "object" || !("code" in handler))
    return compiler.execution(path, handler as DurationSpec).body;
  context.draft.oneOf(path, handler, Object.keys(handler) as "code"[]);
  return loadBody(context, [...path, "code"], name, handler.code);
}
