import { type Distributor, setBit, slotOf } from "./gic-distributor.js";
import { SPURIOUS } from "./parts.js";

const IDLE_PRIORITY = 0xff;

/** One core's side of the GIC: masking, preemption, acknowledgement and completion. */
export class CpuInterface {
  control = 0;
  priorityMask = 0;
  binaryPoint = 0;
  runningPriority = IDLE_PRIORITY;
  /** The interrupts that it is handling, innermost last, each as its group priority times 1024 plus its ID. */
  private readonly handling: number[] = [];

  constructor(
    private readonly distributor: Distributor,
    private readonly core: number,
    private readonly setIrq: (high: boolean) => void,
  ) {}

  get highestPending(): number {
    return this.distributor.identify(this.core, this.mostUrgentBelow(IDLE_PRIORITY));
  }

  updateIrq(): void {
    this.setIrq(this.mostUrgentBelow(this.runningPriority) !== SPURIOUS);
  }

  acknowledge(): number {
    const { distributor, core } = this;
    const id = this.mostUrgentBelow(this.runningPriority);
    if (id === SPURIOUS) return id;
    const answer = distributor.identify(core, id);
    const slot = slotOf(core, id);
    distributor.activate(slot);
    // Without its subpriority, so that only a more urgent group is below it.
    this.runningPriority = distributor.priorities[slot] & (-2 << this.binaryPoint);
    this.handling.push((this.runningPriority << 10) | id);
    return answer;
  }

  /** Ignores an interrupt that this core is not handling. */
  complete(id: number): void {
    const { handling } = this;
    let index = handling.length - 1;
    while (index >= 0 && (handling[index] & 0x3ff) !== id) index--;
    if (index < 0) return;
    while (++index < handling.length) handling[index - 1] = handling[index];
    handling.pop();
    this.runningPriority = handling.length > 0 ? handling[handling.length - 1] >> 10 : IDLE_PRIORITY;
    setBit(this.distributor.active, slotOf(this.core, id), false);
  }

  private mostUrgentBelow(priority: number): number {
    return this.control === 0
      ? SPURIOUS
      : this.distributor.mostUrgent(this.core, Math.min(priority, this.priorityMask));
  }
}
