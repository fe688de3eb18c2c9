import type { TaskModel } from "../../../kernel/os/model.js";
import { POLICIES } from "../../../kernel/os/policies/index.js";
import type { Policy, PolicyMaker } from "../../../kernel/os/policy.js";
import type { KeyPath } from "../../typed-file/tree.js";
import type { TaskSet } from "../description.js";
import { nsOf, type TaskSetDraft } from "./draft.js";
import { splitCodeName, type UserCode } from "./user-code.js";

const PATH = ["policy"];

export async function describePolicy(
  draft: TaskSetDraft,
  code: UserCode,
): Promise<Pick<TaskSet, "policy" | "policyName" | "queue" | "balances">> {
  const { policy: written = "fixed-priority", slice, balance = false } = draft.spec;
  let maker: PolicyMaker;
  if (typeof written !== "string" || splitCodeName(written)) maker = await code.load(PATH, written);
  else if (Object.hasOwn(POLICIES, written)) maker = POLICIES[written];
  else throw draft.unknown(PATH, "policy", written, Object.keys(POLICIES));

  const policy = guarded(draft, () => maker({ sliceNs: nsOf(slice) }));
  checkPolicy(draft, policy);
  const policyName = typeof written === "string" ? written : "custom";
  const { queue = policy.isGlobal ? "global" : "partitioned" } = draft.spec;
  if (policy.isGlobal && queue !== "global")
    throw draft.refusal(["queue"], `${policyName} needs a global queue`, [PATH]);
  return { policy, policyName, queue, balances: balance && queue === "partitioned" };
}

function checkPolicy(draft: TaskSetDraft, policy: Policy | undefined): void {
  if (typeof policy?.rank !== "function") throw draft.refusal(PATH, "it must return an object with a rank function");
  for (const key of ["tieBreak", "eligibleAtNs", "refusal"] as const) {
    if (policy[key] === undefined || typeof policy[key] === "function") continue;
    throw draft.refusal(PATH, `its ${key} must be a function`);
  }
  for (const key of ["sliceNs", "slotNs"] as const) {
    const timeNs = policy[key] ?? 1;
    if (!Number.isSafeInteger(timeNs) || timeNs < 1) throw draft.refusal(PATH, `its ${key} must be whole and above 0`);
  }
}

export function checkPolicyAccepts(draft: TaskSetDraft, path: KeyPath, policy: Policy, task: TaskModel): void {
  const { name, priority, periodNs, relativeDeadlineNs, budgetNs } = task;
  const times = { periodNs, relativeDeadlineNs, budgetNs, releaseNs: 0, deadlineNs: relativeDeadlineNs };
  const cause = guarded(draft, () => policy.refusal?.({ name, priority, ...times, slices: 0 }));
  if (cause) throw draft.refusal(path, `${name} ${cause}`);
}

function guarded<Result>(draft: TaskSetDraft, usersCode: () => Result): Result {
  try {
    return usersCode();
  } catch (error) {
    throw draft.refusal(PATH, `it failed: ${String(error).split("\n")[0]}`);
  }
}
