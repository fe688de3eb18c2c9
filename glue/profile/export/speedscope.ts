/** speedscope's "evented" form, whose size does not grow with the depth of the tree as the "sampled" one's does. */
import { printable } from "../../../iss/elf/printable.js";
import type { Profile } from "../../api.js";
import { distinctNames, listCallNodes } from "./tree.js";

interface FrameEvent {
  /** Opens or closes. */
  type: "O" | "C";
  frame: number;
  at: number;
}

export function renderSpeedscope(profile: Profile): string {
  const name = printable(`Cycles of ${profile.image.name}${profile.core === undefined ? "" : ` on ${profile.core}`}`);
  const events = listEvents(profile);
  const file = {
    $schema: "https://www.speedscope.app/file-format-schema.json",
    exporter: "Tandem",
    name,
    shared: { frames: distinctNames(profile).map((name) => ({ name })) },
    profiles: [{ type: "evented", name, unit: "none", startValue: 0, endValue: profile.cycles, events }],
  };
  return `${JSON.stringify(file)}\n`;
}

/** Each path is entered once, for all of its cycles. */
function listEvents(profile: Profile): FrameEvent[] {
  const events: FrameEvent[] = [];
  const open = [{ node: listCallNodes(profile)[0], nextCallee: 0 }];
  for (let at = 0; ;) {
    const caller = open.at(-1)!;
    const node = caller.node.callees.at(caller.nextCallee++);
    if (node) {
      events.push({ type: "O", frame: node.function, at });
      open.push({ node, nextCallee: 0 });
      continue;
    }
    open.pop();
    if (open.length === 0) return events;
    at += caller.node.selfCycles;
    events.push({ type: "C", frame: caller.node.function, at });
  }
}
