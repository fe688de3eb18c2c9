/** The profiling run of Jünger's adaptive quantum: it ranks functions as annotation points. */
import type { Candidates, ImageIdentity } from "../api.js";
import type { Guest } from "../machine/guest.js";
import type { TrackedFunction } from "../picks/tracked.js";
import type { Quantum } from "./quantum.js";

/** A function has to do with interrupts if quanta that begin with one call it this many times as often as others do. */
const RELEVANT_FACTOR = 2;
const ANNOTATED_FUNCTIONS = 1;

interface Activity {
  /** Of the function and its callees. */
  transactions: number;
  /** In quanta without and with a pending interrupt. */
  calls: [number, number];
  callees: Set<Activity>;
}

export class CandidateProfiler {
  private readonly byName = new Map<string, Activity>();
  private readonly quanta = [0, 0];
  private signalled = 0;

  constructor(guests: readonly Guest[], quantum: Quantum) {
    quantum.onBegin = (isSignalled) => void this.quanta[(this.signalled = Number(isSignalled))]++;
    for (const { profiled, processor, wrapper } of guests) {
      const open = (): Set<Activity> => new Set(processor.calls.openFunctions.map((each) => this.activityOf(each)));
      wrapper.onTransaction = () => open().forEach((activity) => activity.transactions++);
      for (const tracked of profiled) {
        tracked.onCall = () => {
          const activity = this.activityOf(tracked);
          activity.calls[this.signalled]++;
          for (const caller of open()) if (caller !== activity) caller.callees.add(activity);
          return undefined;
        };
      }
    }
  }

  /** The caller filter holds back a function that calls relevant ones, as a generic handler does. */
  rank(image: ImageIdentity, callerFilter: boolean): Candidates {
    const [quiet, signalled] = this.quanta;
    // One call is added, so that a function which only runs in handlers has a finite factor.
    const factorOf = ({ calls }: Activity): number =>
      signalled === 0 ? 0 : (calls[1] / signalled) * (Math.max(1, quiet) / (calls[0] + 1));
    const isRelevant = (activity: Activity): boolean => factorOf(activity) >= RELEVANT_FACTOR;
    const scored = [...this.byName].flatMap(([name, activity]) => {
      const { transactions, calls, callees } = activity;
      if (transactions === 0 && !isRelevant(activity)) return [];
      const [irqFactor, relevantCallees] = [
        factorOf(activity),
        [...callees].filter((each) => isRelevant(each) && each.transactions > 0).length,
      ];
      // A function that is called once, as `main` is, cannot steer the quantum.
      const weight = calls[0] + calls[1] < 2 ? 0 : (1 + transactions) * (1 + irqFactor);
      return {
        score: weight,
        heldBack: callerFilter ? relevantCallees : 0,
        entry: { name, transactions, irqFactor, relevantCallees },
      };
    });
    const tierOf = ({ score, heldBack, entry }: (typeof scored)[number]): number =>
      score === 0 ? 3 : entry.irqFactor < RELEVANT_FACTOR ? 2 : Number(heldBack > 0);
    const functions = scored
      .sort((a, b) => tierOf(a) - tierOf(b) || b.score - a.score)
      .map(({ score, entry }, rank) => ({ ...entry, annotate: rank < ANNOTATED_FUNCTIONS && score > 0 }));
    return { format: 1, kind: "candidates", image, functions };
  }

  private activityOf({ symbol: { name } }: TrackedFunction): Activity {
    if (!this.byName.has(name)) this.byName.set(name, { transactions: 0, calls: [0, 0], callees: new Set() });
    return this.byName.get(name)!;
  }
}
