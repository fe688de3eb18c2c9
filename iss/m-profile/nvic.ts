/** Which exceptions are pending and active, and which of them comes first. A lower priority is more urgent. */
import type { Variant } from "./variants.js";

export const enum Exception {
  none = 0,
  nmi = 2,
  hardFault = 3,
  memManage = 4,
  busFault = 5,
  usageFault = 6,
  svCall = 11,
  debugMonitor = 12,
  pendSv = 14,
  sysTick = 15,
  firstInterrupt = 16,
}

/** That of Thread mode with nothing masked. */
export const BASE_PRIORITY = 256;
export const HARD_FAULT_PRIORITY = -1;

// prettier-ignore
const NAMES: Record<number, string | undefined> = {
  2: "NMI", 3: "HardFault", 4: "MemManage", 5: "BusFault", 6: "UsageFault", 11: "SVCall", 14: "PendSV", 15: "SysTick",
};

export function nameOf(exception: number): string {
  if (exception >= Exception.firstInterrupt) return `interrupt ${exception - Exception.firstInterrupt}`;
  return NAMES[exception] ?? `exception ${exception}`;
}

export function isFault(exception: number): boolean {
  return exception >= Exception.hardFault && exception <= Exception.usageFault;
}

export class Nvic {
  /** Both are short, so searching them is cheaper than keeping sets. Only this class changes them. */
  readonly pending: number[] = [];
  readonly active: number[] = [];
  /** The most urgent exception that is pending and enabled, and its group priority. */
  next: number = Exception.none;
  nextPriority = BASE_PRIORITY;
  /** The group priority of the most urgent active exception. */
  activePriority = BASE_PRIORITY;
  onPend: (() => void) | undefined = undefined;
  private groupMask = ~1;
  private readonly priorities: Int16Array;
  private readonly enabled: Uint8Array;
  private readonly levels: Uint8Array;

  constructor(private readonly variant: Variant) {
    const count = Exception.firstInterrupt + variant.interruptCount;
    this.priorities = new Int16Array(count);
    this.enabled = new Uint8Array(count);
    this.levels = new Uint8Array(count);
    this.priorities[Exception.nmi] = HARD_FAULT_PRIORITY - 1;
    this.priorities[Exception.hardFault] = HARD_FAULT_PRIORITY;
    for (const always of [Exception.nmi, Exception.hardFault, Exception.svCall, Exception.pendSv, Exception.sysTick])
      this.enabled[always] = 1;
  }

  /** PRIGROUP: the highest bit of a priority that does not count for preemption. */
  get grouping(): number {
    return 30 - Math.clz32(-this.groupMask);
  }

  set grouping(bit: number) {
    this.groupMask = -2 << bit;
    this.refresh();
  }

  groupOf(priority: number): number {
    return priority < 0 ? priority : priority & this.groupMask;
  }

  priorityOf(exception: number): number {
    return this.priorities[exception];
  }

  setPriority(exception: number, priority: number): void {
    this.priorities[exception] = priority & this.variant.priorityMask;
    this.refresh();
  }

  isEnabled(exception: number): boolean {
    return this.enabled[exception] === 1;
  }

  setEnabled(exception: number, enabled: boolean): void {
    this.enabled[exception] = Number(enabled);
    this.refresh();
  }

  isPending(exception: number): boolean {
    return this.pending.includes(exception);
  }

  /** An input that is still high keeps its interrupt pending, unless that is active. */
  setPending(exception: number, pending: boolean): void {
    if (!pending && this.levels[exception] === 1 && !this.isActive(exception)) return;
    if (!setMember(this.pending, exception, pending)) return;
    this.refresh();
    if (pending) this.onPend?.();
  }

  isActive(exception: number): boolean {
    return this.active.includes(exception);
  }

  setActive(exception: number, active: boolean): void {
    setMember(this.active, exception, active);
    this.refresh();
    if (!active && this.levels[exception] === 1) this.setPending(exception, true);
  }

  /** Its handler starts. */
  acknowledge(exception: number): void {
    setMember(this.pending, exception, false);
    this.setActive(exception, true);
  }

  /** A rise is remembered, so a pulse is enough. */
  setLevel(exception: number, high: boolean): void {
    const rises = high && this.levels[exception] === 0;
    this.levels[exception] = Number(high);
    if (rises) this.setPending(exception, true);
  }

  private refresh(): void {
    const { priorities } = this;
    let next: number = Exception.none;
    let priority = BASE_PRIORITY;
    for (const each of this.pending) {
      const comesFirst = priorities[each] < priority || (priorities[each] === priority && each < next);
      if (!comesFirst || this.enabled[each] === 0) continue;
      next = each;
      priority = priorities[each];
    }
    this.next = next;
    this.nextPriority = this.groupOf(priority);
    priority = BASE_PRIORITY;
    for (const each of this.active) priority = Math.min(priority, priorities[each]);
    this.activePriority = this.groupOf(priority);
  }
}

/** Returns whether that was a change. */
function setMember(list: number[], member: number, isIn: boolean): boolean {
  const index = list.indexOf(member);
  if (index >= 0 === isIn) return false;
  if (isIn) {
    list.push(member);
  } else {
    list[index] = list[list.length - 1];
    list.pop();
  }
  return true;
}
