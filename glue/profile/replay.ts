/**
 * Takes the log of translated code through the call tree. Nearly every jump repeats an earlier one from the same path, so
 * what that did is remembered in typed arrays. Anything else goes the interpreter's way, which also does the teaching.
 */
import type { Location } from "../../iss/instruction.js";
import { EVENT_KIND_BITS, EventKind, EventWord } from "../../iss/observer.js";
import type { Edge, Path } from "./call-paths.js";
import type { CallStack } from "./call-stack.js";
import type { Site, Tally } from "./sites.js";

/** What a jump is to the call stack. Only a plain one can be repeated without looking at more than the last frames. */
export const enum Move {
  call,
  goOn,
  landing,
  unusual,
}

export interface JumpFollower {
  readonly calls: CallStack;
  plainMoveOf(site: Site, location: Location, links: boolean): Move;
  targetOf(site: Site, location: Location): Tally;
  noteJump(site: Site, cycles: number, location: Location, stackPointer: number, links: boolean): void;
}

/** A remembered jump. The first three words are its key. `to` is the path that follows, unless it ends a call. */
const enum Slot {
  path,
  site,
  target,
  move,
  to,
  returnTo,
  words = 8,
}
const enum Frame {
  returnTo,
  stackPointer,
  path,
  words = 4,
}
const SLOT_BITS = 14;
const SLOT_COUNT = 2 ** SLOT_BITS;
const MAX_FRAMES = 256;
/** Paths are numbered from 1. */
const NO_PATH = 0;

function slotOf(path: number, siteWord: number, target: number): number {
  return Math.imul((path << 19) ^ Math.imul(siteWord, 0x85ebca6b) ^ target, 0x9e3779b1) >>> (32 - SLOT_BITS);
}

export class Replay {
  private readonly slots = new Int32Array(SLOT_COUNT * Slot.words);
  /** For each slot, not yet handed over: how often it was taken, and the cycles that its path spent before. */
  private readonly sums = new Float64Array(2 * SLOT_COUNT);
  private readonly edges = new Array<Edge | undefined>(SLOT_COUNT).fill(undefined);
  private readonly targets = new Array<Tally | undefined>(SLOT_COUNT).fill(undefined);
  /** Calls that the call stack has not heard of. The first frame stands for its innermost one. */
  private readonly frames = new Int32Array(MAX_FRAMES * Frame.words);
  private sites: readonly Site[] = [];
  /** Whether the landing that stopped the repeats ends no call, so that following it shows where it leads. */
  private isTailCall = false;

  constructor(private readonly follower: JumpFollower) {}

  /** Brings the cycles and calls of the call tree up to date. */
  settle(): void {
    for (let slot = 0; slot < SLOT_COUNT; slot++) this.handOver(slot);
  }

  run(log: Int32Array, end: number, sites: readonly Site[], endCycles: number): void {
    if (sites !== this.sites) {
      this.settle();
      this.slots.fill(0);
      this.sites = sites;
    }
    const { isFollowed } = this.follower.calls;
    for (let event = 0; event < end; event += EventWord.count) {
      if (!isFollowed) event = this.repeatKnown(log, event, end, endCycles);
      if (event < end) this.follow(log, event, endCycles);
    }
  }

  /** Returns the first event that it cannot take. */
  private repeatKnown(log: Int32Array, start: number, end: number, endCycles: number): number {
    const { slots, sums, frames, targets } = this;
    const { calls } = this.follower;
    const { numbered } = calls.paths;
    const stack = calls.stacks.current;
    const [stackLow, stackBytes] = [stack.low | 0, (stack.top - stack.low) | 0];
    const innermost = stack.depth > 0 ? stack.frames[stack.depth - 1] : undefined;
    frames[Frame.returnTo] = innermost?.returnTo ?? -1;
    // No call is below 0, so the first one on a new stack is left to the call stack.
    frames[Frame.stackPointer] = calls.hasChangedStack ? 0 : (innermost?.stackPointer ?? -1);
    // The running path is paid up to the end of the run, and gives back what is left when it is left.
    calls.accrue(endCycles);
    let paidCyclesLeft = 0;
    let path = calls.path.number;
    let top = 0;
    let event = start;
    for (; event < end; event += EventWord.count) {
      const siteWord = log[event + EventWord.site];
      const stackPointer = log[event + EventWord.stackPointer];
      if (siteWord & EventKind.stackPointer) {
        if ((stackPointer - stackLow) >>> 0 > stackBytes) break;
        continue;
      }
      const target = log[event + EventWord.target];
      const slot = slotOf(path, siteWord, target);
      const at = slot * Slot.words;
      if (slots[at + Slot.path] !== path || slots[at + Slot.site] !== siteWord || slots[at + Slot.target] !== target)
        break;
      const move: Move = slots[at + Slot.move];
      let isReturn = false;
      if (move === Move.call) {
        if (frames[top + Frame.stackPointer] >>> 0 <= stackPointer >>> 0 || top + Frame.words === frames.length) break;
        top += Frame.words;
        frames[top + Frame.returnTo] = slots[at + Slot.returnTo];
        frames[top + Frame.stackPointer] = stackPointer;
        frames[top + Frame.path] = path;
      } else if (move === Move.landing) {
        if (top === 0) break;
        isReturn = frames[top + Frame.returnTo] === target;
        if (!isReturn) {
          const callerStackPointer = frames[top + Frame.stackPointer];
          if (callerStackPointer >>> 0 < stackPointer >>> 0 || frames[top - Frame.words + Frame.returnTo] === target)
            break;
          // A switch helper returns to somewhere after its call.
          const { isEntry, routine } = targets[slot]!;
          isReturn =
            callerStackPointer === stackPointer && !isEntry && numbered[frames[top + Frame.path]].routine === routine;
          if (!isReturn && slots[at + Slot.to] === NO_PATH) {
            this.isTailCall = true;
            break;
          }
        }
      }
      const cyclesLeft = log[event + EventWord.cyclesLeft];
      sums[2 * slot + 1] += paidCyclesLeft - cyclesLeft;
      paidCyclesLeft = cyclesLeft;
      if (isReturn) {
        path = frames[top + Frame.path];
        top -= Frame.words;
      } else {
        sums[2 * slot]++;
        path = slots[at + Slot.to];
      }
    }
    for (let frame = Frame.words; frame <= top; frame += Frame.words) {
      calls.path = numbered[frames[frame + Frame.path]];
      calls.open(frames[frame + Frame.returnTo], frames[frame + Frame.stackPointer] >>> 0, false);
    }
    calls.path = numbered[path];
    calls.skip(-paidCyclesLeft);
    return event;
  }

  private follow(log: Int32Array, event: number, endCycles: number): void {
    const { follower, isTailCall } = this;
    const { calls } = follower;
    const siteWord = log[event + EventWord.site];
    const site = this.sites[siteWord >> EVENT_KIND_BITS];
    const stackPointer = log[event + EventWord.stackPointer] >>> 0;
    if (siteWord & EventKind.stackPointer) return calls.moveStack(stackPointer, site.keepsStack);
    const target = log[event + EventWord.target];
    const links = (siteWord & EventKind.linkedJump) !== 0;
    const from = calls.path;
    const move = calls.isFollowed ? Move.unusual : follower.plainMoveOf(site, target, links);
    this.isTailCall = false;
    calls.countedEdge = undefined;
    follower.noteJump(site, endCycles - log[event + EventWord.cyclesLeft], target, stackPointer, links);
    if (move !== Move.unusual) this.remember(from, siteWord, target, move, move !== Move.landing || isTailCall);
  }

  /** For the jump that has just been followed. */
  private remember(from: Path, siteWord: number, target: Location, move: Move, showsNextPath: boolean): void {
    const { slots, follower } = this;
    const slot = slotOf(from.number, siteWord, target);
    const at = slot * Slot.words;
    const isKnown =
      slots[at + Slot.path] === from.number && slots[at + Slot.site] === siteWord && slots[at + Slot.target] === target;
    if (isKnown && (slots[at + Slot.to] !== NO_PATH || !showsNextPath)) return;
    const site = this.sites[siteWord >> EVENT_KIND_BITS];
    this.handOver(slot);
    slots[at + Slot.path] = from.number;
    slots[at + Slot.site] = siteWord;
    slots[at + Slot.target] = target;
    slots[at + Slot.move] = move;
    slots[at + Slot.to] = showsNextPath ? follower.calls.path.number : NO_PATH;
    slots[at + Slot.returnTo] = site.next;
    this.edges[slot] = showsNextPath ? follower.calls.countedEdge : undefined;
    this.targets[slot] = follower.targetOf(site, target);
  }

  private handOver(slot: number): void {
    const { sums } = this;
    const path = this.slots[slot * Slot.words + Slot.path];
    if (path === NO_PATH) return;
    const edge = this.edges[slot];
    if (edge !== undefined) edge.calls += sums[2 * slot];
    this.follower.calls.paths.numbered[path].selfCycles += sums[2 * slot + 1];
    sums[2 * slot] = sums[2 * slot + 1] = 0;
  }
}
