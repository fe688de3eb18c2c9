import type { Body } from "../../../kernel/os/task-api.js";
import { wholeOf } from "../../platform/draft.js";
import type { KeyPath } from "../../typed-file/tree.js";
import type { TaskSetDraft } from "./draft.js";
import type { Names } from "./names.js";
import type { Target } from "./target.js";
import type { UserCode } from "./user-code.js";

/** What the readers of tasks and of interrupts share. */
export interface Context {
  draft: TaskSetDraft;
  names: Names;
  code: UserCode;
  target: Target;
}

export function coreOf({ draft, target: { coreCount } }: Context, path: KeyPath, written: string | number): number {
  const core = wholeOf(written);
  if (core < coreCount) return core;
  const cores = coreCount === 1 ? "the only core is 0" : `the cores are 0 to ${coreCount - 1}`;
  throw draft.refusal(path, `there is no core ${core}; ${cores}`, [["cores"]]);
}

export function loadBody(
  { names, code }: Context,
  path: KeyPath,
  owner: string,
  written: string | Body,
): Promise<Body> {
  names.useAllChannels(owner);
  names.withWork.add(owner);
  return code.load(path, written);
}
