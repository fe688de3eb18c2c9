import type { ChannelModel } from "../../../kernel/os/model.js";
import type { Policy } from "../../../kernel/os/policy.js";
import { wholeOf } from "../../platform/draft.js";
import type { Context } from "./context.js";

const KIND_OF_KEY = { count: "semaphore", capacity: "queue", parties: "barrier", protocol: "mutex", ceiling: "mutex" };

/** All that can use a channel must have been read. */
export function describeChannels({ draft, names }: Context, policy: Policy): ChannelModel[] {
  return Object.entries(draft.spec.channels ?? {}).map(([name, spec]) => {
    const path = ["channels", name];
    const { kind, protocol = "none" } = spec;
    for (const [key, keysKind] of Object.entries(KIND_OF_KEY)) {
      if (key in spec && kind !== keysKind)
        throw draft.refusal([...path, key], `it is for a ${keysKind}, not a ${kind}`);
    }
    if (kind === "barrier" && spec.parties === undefined)
      throw draft.refusal([...path, "parties"], "this key is missing");
    // Beside another protocol it may stay, so that a sweep can go through all three.
    if (spec.ceiling !== undefined && spec.protocol === undefined) {
      throw draft.refusal([...path, "ceiling"], "it needs protocol: ceiling");
    }
    if (protocol === "ceiling" && policy.isDynamic) {
      const cause = "a ceiling needs a policy that ranks all jobs of a task alike; use inheritance";
      throw draft.refusal([...path, "protocol"], cause, [["policy"]]);
    }
    return {
      name,
      kind,
      count: wholeOf(spec.count ?? spec.capacity ?? spec.parties ?? (kind === "queue" ? 1 : 0)),
      protocol,
      ...(protocol === "ceiling" && spec.ceiling !== undefined && { ceilingPriority: wholeOf(spec.ceiling) }),
      users: names.usersOf(name),
    };
  });
}
