import { InputError } from "../../../iss/errors.js";
import type { Overheads, TimerModel } from "../../../kernel/os/model.js";
import { wholeOf } from "../../platform/draft.js";
import type { TaskSet } from "../description.js";
import { parseAdvance } from "./advance.js";
import { describeChannels } from "./channels.js";
import type { Context } from "./context.js";
import { OBJECT_NAME, TaskSetDraft, nsOf } from "./draft.js";
import { describeInterrupts } from "./interrupts.js";
import { Names } from "./names.js";
import { checkPolicyAccepts, describePolicy } from "./policy.js";
import type { TaskSetSpec } from "./spec.js";
import { PLATFORM_PREFIX, checkImage, describeTarget } from "./target.js";
import { describeTasks } from "./tasks.js";
import { UserCode } from "./user-code.js";

/** Each is a WebAssembly memory, which reserves gigabytes of addresses. */
const MAX_IMAGE_COPIES = 64;

/** `source` is a file's path or an object. `settings` override values by dotted key. `bundles` keeps compiled code. */
export async function readTaskSet(
  source: string | TaskSetSpec,
  settings: Record<string, string> = {},
  bundles = new Map<string, string>(),
): Promise<TaskSet> {
  if (typeof settings !== "object" || settings === null || Array.isArray(settings)) {
    throw new InputError("settings must be an object of dotted keys and their values");
  }
  const ownSettings = Object.entries(settings).filter(([key]) => !key.startsWith(PLATFORM_PREFIX));
  const platformSettings = Object.entries(settings)
    .filter(([key]) => key.startsWith(PLATFORM_PREFIX))
    .map(([key, text]) => [key.slice(PLATFORM_PREFIX.length), text] as const);

  const draft = new TaskSetDraft(source, ownSettings);
  const target = await describeTarget(draft, Object.fromEntries(platformSettings));
  const context = { draft, target, names: new Names(draft), code: new UserCode(draft, bundles) };
  const scheduling = await describePolicy(draft, context.code);
  const interrupts = await describeInterrupts(context);
  const timers = describeTimers(context);
  const tasks = await describeTasks(context);
  const channels = describeChannels(context, scheduling.policy);
  tasks.forEach((task, index) => checkPolicyAccepts(draft, ["tasks", index], scheduling.policy, task));
  await checkImage(draft, target, context.names.calls);
  const { isolated = false } = draft.spec;
  const { withWork } = context.names;
  if (isolated && target.image && withWork.size > MAX_IMAGE_COPIES) {
    const cause = `${withWork.size} tasks and handlers would each get a copy of the image, and at most ${MAX_IMAGE_COPIES} can`;
    throw draft.refusal(["isolated"], cause);
  }

  const { duration = "1s", seed = 1, advance = "exact" } = draft.spec;
  return {
    name: typeof source === "string" ? source : OBJECT_NAME,
    ...target,
    ...scheduling,
    hasUserCode: context.code.isUsed || Boolean(target.image?.pick.impl?.length),
    origin: { source, settings, bundles },
    codeSources: tasks.map(({ body }) => context.code.sources.get(body)),
    isolated,
    withWork,
    durationNs: nsOf(duration),
    seed: wholeOf(seed),
    advance: parseAdvance(advance),
    overheads: describeOverheads(draft),
    tasks,
    channels,
    interrupts,
    timers,
  };
}

function describeTimers({ draft, names }: Context): TimerModel[] {
  return Object.entries(draft.spec.timers ?? {}).map(([name, { after, repeats = false, start = false, gives }]) => {
    if (gives !== undefined) names.useChannel(["timers", name, "gives"], gives, ["semaphore"], name);
    return { name, delayNs: nsOf(after), repeats, startsAtOnce: start, ...(gives !== undefined && { gives }) };
  });
}

function describeOverheads(draft: TaskSetDraft): Overheads {
  const spec = draft.spec.overheads ?? {};
  const tickPeriodNs = nsOf(spec.tick?.period);
  const tickNs = nsOf(spec.tick?.cost) ?? 0;
  if (tickNs >= (tickPeriodNs ?? Infinity)) {
    const path = ["overheads", "tick"];
    throw draft.refusal([...path, "cost"], "it must be less than the tick's period", [[...path, "period"]]);
  }
  return {
    schedulerNs: nsOf(spec.scheduler) ?? 0,
    contextSwitchNs: nsOf(spec.contextSwitch) ?? 0,
    serviceNs: nsOf(spec.service) ?? 0,
    interruptEntryNs: nsOf(spec.interruptEntry) ?? 0,
    interruptExitNs: nsOf(spec.interruptExit) ?? 0,
    tickPeriodNs,
    tickNs,
  };
}
