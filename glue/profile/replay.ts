/**
 * Takes the log of translated code through the call tree. Nearly every jump repeats an earlier one from the same path, so
 * what that did is remembered and done again. Any other goes the interpreter's way, which shows what to remember.
 */
import type { Core } from "../../iss/core.js";
import type { Location } from "../../iss/instruction.js";
import { EVENT_KIND_BITS, EventKind, EventWord } from "../../iss/observer.js";
import type { Edge, Path } from "./call-paths.js";
import type { CallStack } from "./call-stack.js";
import { Ending, ENDING_WORD, Frame, FRAMES_WORD, makeReplayLoop, Move, Slot, type ReplayLoop } from "./replay-loop.js";
import type { Routine, Site, Tally } from "./sites.js";

export interface JumpFollower {
  readonly calls: CallStack;
  repeatableMoveOf(site: Site, location: Location, links: boolean): Move;
  targetOf(site: Site, location: Location): Tally;
  noteJump(site: Site, cycles: number, location: Location, stackPointer: number, links: boolean): void;
}

export class Replay {
  private readonly words: Int32Array;
  private readonly loop: ReplayLoop;
  /** By the first word of each slot in use: the edge whose calls it counts, if any. */
  private readonly edges = new Map<number, Edge | undefined>();
  private readonly routineNumbers = new Map<Routine, number>();
  private sites: readonly Site[] = [];

  constructor(
    core: Core,
    private readonly follower: JumpFollower,
  ) {
    this.loop = makeReplayLoop(core);
    this.words = this.loop.words;
    this.words[this.loop.slotsWord + Slot.path] = -1;
  }

  /** Brings the cycles and calls of the call tree up to date. */
  settle(): void {
    const { words } = this;
    const sums = new BigInt64Array(words.buffer, words.byteOffset, words.length / 2);
    for (const [slot, edge] of this.edges) {
      if (edge !== undefined) edge.calls += Number(sums[(slot + Slot.taken) / 2]);
      this.pathAfter(slot).selfCycles += Number(sums[(slot + Slot.cycles) / 2]);
      words.fill(0, slot + Slot.taken, slot + Slot.words);
    }
  }

  run(log: Int32Array, logWords: number, sites: readonly Site[], endCycles: number): void {
    if (sites !== this.sites) this.forget();
    this.sites = sites;
    const start = (log.byteOffset - this.words.byteOffset) / 4;
    const end = start + logWords;
    const { isFollowed } = this.follower.calls;
    for (let event = start; event < end; event += EventWord.count) {
      if (!isFollowed) event = this.repeatKnown(event, end, endCycles);
      if (event < end) this.follow(event, endCycles);
    }
  }

  /** Returns the first event that it cannot take. */
  private repeatKnown(start: number, end: number, endCycles: number): number {
    if (this.edges.size >= this.loop.slotCount / 2) this.forget();
    const { words } = this;
    const { calls } = this.follower;
    const { slotsWord } = this.loop;
    const { frames, depth, low, top } = calls.stacks.current;
    // The loop's first frame stands for the call stack's last. No call is below 0, so none is made on a new stack.
    const last = depth > 0 ? frames[depth - 1] : undefined;
    words[FRAMES_WORD + Frame.returnTo] = last?.returnTo ?? -1;
    words[FRAMES_WORD + Frame.stackPointer] = calls.hasChangedStack ? 0 : (last?.stackPointer ?? -1);
    // The running path is paid to the end of the run, and the first jump takes back the cycles that are left then.
    calls.accrue(endCycles);
    words[slotsWord + Slot.to] = calls.path.number;
    const stop = this.loop.repeat(4 * start, 4 * end, low, top - low) >> 2;
    // Within one run, the low word holds them.
    calls.path.selfCycles += words[slotsWord + Slot.cycles];
    words[slotsWord + Slot.cycles] = 0;
    const lastFrame = words[ENDING_WORD + Ending.top] >> 2;
    for (let frame = FRAMES_WORD + Frame.words; frame <= lastFrame; frame += Frame.words) {
      calls.path = this.pathAfter(this.slotIn(frame + Frame.payer));
      calls.open(words[frame + Frame.returnTo], words[frame + Frame.stackPointer] >>> 0, false);
    }
    calls.path = this.pathAfter(this.slotIn(ENDING_WORD + Ending.payer));
    calls.skip(-words[ENDING_WORD + Ending.cyclesLeft]);
    return stop;
  }

  private follow(event: number, endCycles: number): void {
    const { words, follower } = this;
    const { calls } = follower;
    const siteWord = words[event + EventWord.site];
    const site = this.sites[siteWord >> EVENT_KIND_BITS];
    const stackPointer = words[event + EventWord.stackPointer] >>> 0;
    if (siteWord & EventKind.stackPointer) return calls.moveStack(stackPointer, site.keepsStack);
    const target = words[event + EventWord.target];
    const links = (siteWord & EventKind.linkedJump) !== 0;
    const slot = this.slotIn(ENDING_WORD + Ending.slot);
    const isTailCall = words[ENDING_WORD + Ending.isTailCall] !== 0;
    const isNews = !calls.isFollowed && slot !== this.loop.slotsWord;
    const move = isNews ? follower.repeatableMoveOf(site, target, links) : Move.unusual;
    const from = calls.path;
    const counted = (calls.journal = move === Move.unusual ? undefined : ([] as Edge[]));
    follower.noteJump(site, endCycles - words[event + EventWord.cyclesLeft], target, stackPointer, links);
    calls.journal = undefined;
    if (counted === undefined) return;

    const showsNextPath = move !== Move.landing || isTailCall;
    const { isEntry, routine } = follower.targetOf(site, target);
    words[slot + Slot.path] = from.number;
    words[slot + Slot.site] = siteWord;
    words[slot + Slot.target] = target;
    words[slot + Slot.move] = move;
    words[slot + Slot.to] = showsNextPath ? calls.path.number : 0;
    words[slot + Slot.returnTo] = site.next;
    words[slot + Slot.routine] =
      move === Move.call ? this.numberOf(from.routine) : isEntry ? -1 : this.numberOf(routine);
    this.edges.set(slot, showsNextPath ? counted[0] : undefined);
  }

  private slotIn(word: number): number {
    return this.loop.slotsWord + (this.words[word] >> 2);
  }

  private pathAfter(slot: number): Path {
    return this.follower.calls.paths.numbered[this.words[slot + Slot.to]];
  }

  private numberOf(routine: Routine): number {
    if (!this.routineNumbers.has(routine)) this.routineNumbers.set(routine, this.routineNumbers.size);
    return this.routineNumbers.get(routine)!;
  }

  private forget(): void {
    this.settle();
    for (const slot of this.edges.keys()) this.words[slot + Slot.path] = 0;
    this.edges.clear();
  }
}
