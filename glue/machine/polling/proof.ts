/** Shows that the core stays in a loop for a span of time. See docs/polling.md. */
import type { Core } from "../../../iss/core.js";
import { PC } from "../../../iss/instruction.js";
import { Cell, Cells } from "./cells.js";
import type { State } from "./interval-alu.js";
import { contains, hull, interval } from "./interval.js";
import { Lap } from "./lap.js";

const MAX_WIDENINGS = 4;
const MAX_SETTLING_LAPS = 3;

export interface Proof {
  lap: Lap;
  /** It covers the laps that end by then, but no more of them than `maxLaps`. */
  untilCycles: number;
  maxLaps: number;
  /** After so many real laps, no cell depends on what was skipped. */
  settlingLaps: number;
}

/** The loop that the core stands in. */
export class Loop {
  /** What a lap adds to each cell that counts laps. That is a guess until `prove` has checked it. */
  private readonly strides = new Map<number, number>();

  private constructor(
    private readonly core: Core,
    private readonly cells: Cells,
    private readonly start: State,
    readonly firstLap: Lap,
  ) {
    firstLap.state.forEach(({ low, span, origin }, cell) => {
      const stride = (low - start[cell].low) | 0;
      const isFlag = cell >= Cell.v && cell < Cell.firstWord;
      if (origin === cell && span === 0 && stride !== 0 && !isFlag) this.strides.set(cell, stride);
    });
  }

  /** Undefined unless the next lap would come back here, if time stood still. */
  static around(core: Core): Loop | undefined {
    const cells = new Cells(core);
    const present: State = [];
    for (let cell = 0; cell < cells.count; cell++) present.push(interval(cells.read(cell), 0, false, cell));
    const lap = new Lap(core, cells, present.slice(), core.cycles);
    if (!lap.walk()) return undefined;
    for (let cell = present.length; cell < cells.count; cell++)
      present.push(interval(cells.read(cell), 0, false, cell));
    return new Loop(core, cells, present, lap);
  }

  /** Looks for intervals that hold the present state, and that a lap does not leave. The core must not have moved. */
  prove(untilCycles: number): Proof | undefined {
    const { strides } = this;
    const maxLaps = Math.ceil((untilCycles - this.core.cycles) / this.firstLap.instructions);
    const invariant = this.start.slice();
    for (const [cell, stride] of strides) {
      const span = Math.abs(stride) * maxLaps;
      if (span >= 2 ** 31) return undefined;
      invariant[cell] = interval(invariant[cell].low - (stride < 0 ? span : 0), span, false, cell);
    }
    for (let round = 0; round <= MAX_WIDENINGS; round++) {
      const lap = this.walk(invariant, untilCycles);
      if (!lap) return undefined;
      let isClosed = true;
      for (let cell = 0; cell < invariant.length; cell++) {
        const [before, after] = [invariant[cell], lap.state[cell]];
        if (strides.has(cell)) {
          if (after.origin !== cell || ((after.low - before.low) | 0) !== strides.get(cell)) return undefined;
        } else if (cell !== PC && !contains(before, after)) {
          invariant[cell] = hull(before, after);
          isClosed = false;
        }
      }
      if (!isClosed) continue;
      const settlingLaps = this.lapsToSettle(invariant, lap, untilCycles);
      return settlingLaps === undefined ? undefined : { lap, untilCycles, maxLaps, settlingLaps };
    }
    return undefined;
  }

  countLaps(laps: number): void {
    for (const [cell, stride] of this.strides) this.cells.increase(cell, Math.imul(stride, laps));
  }

  private walk(state: State, untilCycles: number): Lap | undefined {
    const lap = new Lap(this.core, this.cells, state.slice(), untilCycles);
    const isSame = lap.walk() && lap.instructions === this.firstLap.instructions && lap.state.length === state.length;
    return isSame ? lap : undefined;
  }

  private lapsToSettle(invariant: State, first: Lap, untilCycles: number): number | undefined {
    for (let laps = 1, lap: Lap | undefined = first; lap && laps <= MAX_SETTLING_LAPS; laps++) {
      const { state }: Lap = lap;
      if (!state.some(({ isStale }) => isStale)) return laps;
      const next = invariant.map(({ low, span, origin }, cell) => interval(low, span, state[cell].isStale, origin));
      lap = this.walk(next, untilCycles);
    }
    return undefined;
  }
}
