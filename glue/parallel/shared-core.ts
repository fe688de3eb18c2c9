import type { InterruptLine } from "../../iss/exception-model.js";
import { CoreWrapper, type State, type Surroundings } from "../machine/core-wrapper.js";
import { Lead, type LeadKind, type Stop } from "../machine/lead.js";
import type { Pause, Processor } from "../machine/processor.js";
import type { Stream } from "../threads/stream.js";
import type { Replica } from "./replica.js";

const STATES: State[] = ["running", "drowsy", "asleep", "onBus", "answered", "leaving", "exited"];
const PAUSES: Pause[] = ["budget", "turn", "input", "later", "sleep", "exit"];
const LEAD_KINDS: LeadKind[] = ["none", "plain", "speculative"];

/** The lead of a core that another thread runs. A stop is one number: its cycles, negative for the last. */
class MirroredLead extends Lead {
  constructor(private readonly from: Stream) {
    super();
  }

  protected makeStop(): Stop {
    const sent = this.from.take();
    return sent < 0 ? { cycles: -1 - sent, isLast: true } : { cycles: sent, isLast: false };
  }
}

/** A core as every thread has it. On all but one it is a mirror, which knows only when its turns are. */
export class SharedCore extends CoreWrapper {
  readonly isOwn: boolean;
  private readonly mirrored = { eventCycles: Infinity, hiddenCycles: 0 };
  private readonly sendStatus: () => void;

  /** The thread that writes `stops` runs the core. */
  constructor(
    name: string,
    processor: Processor,
    clockHz: number,
    around: Surroundings,
    private readonly replica: Replica,
    private readonly stops: Stream,
  ) {
    super(name, processor, clockHz, around);
    this.isOwn = stops.writer === replica.team.index;
    this.sendStatus = replica.effect(
      (to) => this.writeStatus(to),
      (from) => this.readStatus(from),
    );
  }

  override get hiddenCycles(): number {
    return this.isOwn ? super.hiddenCycles : this.mirrored.hiddenCycles;
  }

  /** Whether its lead can be extended without waiting. */
  get hasStopReady(): boolean {
    return this.lead?.isOpen === true && this.stops.readySlots > 0;
  }

  override allowLeads(): void {
    const { stops } = this;
    if (!this.isOwn) return void (this.lead = new MirroredLead(stops));
    super.allowLeads();
    this.ownLead!.onStop = ({ cycles, isLast }) => {
      stops.put(isLast ? -1 - cycles : cycles);
      stops.flush();
    };
  }

  /** Its stops will not come, or not be read. */
  abandonLead(): void {
    this.lead = this.ownLead = undefined;
  }

  override setInterrupt(line: InterruptLine, asserted: boolean): void {
    const { state } = this;
    const isPutBack = this.lead?.kind === "speculative";
    // Otherwise the core's next turn stays where it is, and nobody need wait to hear of it.
    if (state !== "asleep" && !isPutBack) return void (this.isOwn && super.setInterrupt(line, asserted));
    this.replica.on(this.stops.writer, () => {
      super.setInterrupt(line, asserted);
      this.sendStatus();
    });
    if (isPutBack || this.state !== state) this.around.wake();
  }

  protected override get ownEventCycles(): number {
    return this.isOwn ? super.ownEventCycles : this.mirrored.eventCycles;
  }

  protected override takeRealTurn(stopCycles: number): Pause {
    if (!this.isOwn) this.lead?.restart("none");
    const index = this.replica.on(this.stops.writer, () => {
      const pause = super.takeRealTurn(stopCycles);
      this.sendStatus();
      return PAUSES.indexOf(pause);
    });
    return PAUSES[index];
  }

  private writeStatus(to: Stream): void {
    const { cycles, core } = this.processor;
    // Writing may wait, and a lead may move the core on meanwhile.
    const status = [
      STATES.indexOf(this.state),
      LEAD_KINDS.indexOf(this.lead?.kind ?? "none"),
      cycles,
      core.instructions,
      this.state === "asleep" ? this.ownEventCycles : Infinity,
      this.hiddenCycles,
    ];
    for (const value of status) to.put(value);
  }

  private readStatus(from: Stream): void {
    const { core } = this.processor;
    this.state = STATES[from.take()];
    const leadKind = LEAD_KINDS[from.take()];
    core.cycles = from.take();
    core.instructions = from.take();
    this.mirrored.eventCycles = from.take();
    this.mirrored.hiddenCycles = from.take();
    this.lead?.restart(leadKind);
  }
}
