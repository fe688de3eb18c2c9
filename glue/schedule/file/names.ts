import type { ChannelModel } from "../../../kernel/os/model.js";
import type { KeyPath } from "../../typed-file/tree.js";
import type { TaskSetDraft } from "./draft.js";

type Kind = "task" | "interrupt" | "timer";

/** Tasks, interrupts and timers share their names, because a channel lists its users by name alone. */
export class Names {
  /** Where each task is first forked. */
  readonly forks = new Map<string, KeyPath>();
  /** Where each function of the image is first called. */
  readonly calls = new Map<string, KeyPath>();
  /** The tasks and interrupts that have code, or call the image. */
  readonly withWork = new Set<string>();
  private readonly kinds = new Map<string, Kind>();
  private readonly channelUsers = new Map<string, Set<string>>();
  /** Code could use any channel. */
  private readonly withCode: string[] = [];

  constructor(private readonly draft: TaskSetDraft) {
    const { interrupts, timers, channels, tasks } = draft.spec;
    for (const name of Object.keys(channels ?? {})) this.channelUsers.set(name, new Set());
    for (const name of Object.keys(interrupts ?? {})) this.add(["interrupts", name], name, "interrupt");
    for (const name of Object.keys(timers ?? {})) this.add(["timers", name], name, "timer");
    tasks.forEach(({ name }, index) => this.add(["tasks", index, "name"], name, "task"));
  }

  private add(path: KeyPath, name: string, kind: Kind): void {
    const other = this.kinds.get(name);
    if (other) throw this.draft.refusal(path, `${other === kind ? "an earlier" : "the"} ${other} has the same name`);
    this.kinds.set(name, kind);
  }

  check(path: KeyPath, name: string, ...kinds: Kind[]): void {
    if (kinds.includes(this.kinds.get(name)!)) return;
    const known = [...this.kinds].filter(([, kind]) => kinds.includes(kind)).map(([each]) => each);
    throw this.draft.unknown(path, kinds.join(" or "), name, known);
  }

  useChannel(path: KeyPath, name: string, kinds: readonly ChannelModel["kind"][], user: string): void {
    const users = this.channelUsers.get(name);
    if (!users) throw this.draft.unknown(path, "channel", name, this.channelUsers.keys());
    const { kind } = this.draft.spec.channels![name];
    if (!kinds.includes(kind)) {
      const cause = `${name} is a ${kind}, and this needs a ${kinds.join(" or a ")}`;
      throw this.draft.refusal(path, cause, [["channels", name, "kind"]]);
    }
    users.add(user);
  }

  useAllChannels(user: string): void {
    this.withCode.push(user);
  }

  usersOf(channel: string): string[] {
    return [...this.channelUsers.get(channel)!, ...this.withCode];
  }
}
