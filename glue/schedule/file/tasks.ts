import type { TaskModel } from "../../../kernel/os/model.js";
import { listOf, wholeOf } from "../../platform/draft.js";
import type { KeyPath } from "../../typed-file/tree.js";
import { ARRIVAL_KEYS, describeArrivals } from "./arrivals.js";
import { coreOf, loadBody, type Context } from "./context.js";
import { nsOf } from "./draft.js";
import type { TaskSpec } from "./spec.js";
import { StepCompiler, type Work } from "./steps.js";

/** Handlers must have been read, since they may fork tasks too. */
export async function describeTasks(context: Context): Promise<TaskModel[]> {
  const { tasks } = context.draft.spec;
  const works: Work[] = [];
  for (const [index, spec] of tasks.entries()) works.push(await workOf(context, ["tasks", index], spec));
  return tasks.map((spec, index) => {
    const path = ["tasks", index];
    const releases = releasesOf(context, path, spec);
    const periodNs = nsOf(spec.period ?? spec.minGap) ?? Infinity;
    return {
      name: spec.name,
      ...releases,
      periodNs,
      relativeDeadlineNs: nsOf(spec.deadline) ?? periodNs,
      budgetNs: nsOf(spec.budget) ?? works[index].longestNs,
      priority: wholeOf(spec.priority ?? 0),
      ...(spec.slice !== undefined && { sliceNs: nsOf(spec.slice) }),
      affinity: affinityOf(context, [...path, "affinity"], spec),
      body: works[index].body,
    };
  });
}

async function workOf(context: Context, path: KeyPath, spec: TaskSpec): Promise<Work> {
  const { draft, names } = context;
  const compiler = new StepCompiler(draft, names, { name: spec.name, isHandler: false });
  const key = draft.oneOf(path, spec, ["execution", "steps", "code", "function"]);
  if (!key) throw draft.refusal(path, "a task needs one of execution, steps, code and function");
  if (spec.args !== undefined && key !== "function") throw draft.refusal([...path, "args"], "only a function has args");
  const at = [...path, key];
  if (key === "execution") return compiler.execution(at, spec.execution!);
  if (key === "steps") return compiler.steps(at, spec.steps!);
  if (key === "function") return compiler.function(at, spec.function!, listOf(spec.args ?? []));
  return { body: await loadBody(context, at, spec.name, spec.code!), longestNs: NaN };
}

function releasesOf({ draft, names }: Context, path: KeyPath, spec: TaskSpec): Pick<TaskModel, "arrivals" | "on"> {
  const arrivalKey = ARRIVAL_KEYS.find((key) => spec[key] !== undefined);
  const ownKey = draft.oneOf(path, spec, arrivalKey ? [arrivalKey, "on"] : ["on"]);
  const forkPath = names.forks.get(spec.name);
  if (spec.forked && ownKey) throw draft.refusal([...path, "forked"], `it cannot be combined with ${ownKey}`);
  if (forkPath && (ownKey || spec.forked === false)) {
    throw draft.refusal(
      forkPath,
      `${spec.name} cannot be forked, as it has ${ownKey ? `"${ownKey}"` : "forked: false"}`,
    );
  }
  if (spec.forked || forkPath) return {};
  if (spec.on === undefined) return { arrivals: describeArrivals(draft, path, spec) };
  names.check([...path, "on"], spec.on, "interrupt", "timer");
  return { on: spec.on };
}

function affinityOf(context: Context, path: KeyPath, { affinity }: TaskSpec): number[] {
  if (affinity === undefined) return Array.from({ length: context.target.coreCount }, (_, core) => core);
  const cores = listOf(affinity).map((core) => coreOf(context, path, core));
  if (cores.length === 0) throw context.draft.refusal(path, "it is empty, so no core could run the task");
  return [...new Set(cores)];
}
