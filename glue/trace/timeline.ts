/** The Perfetto trace of an image: for each core its calls, its handlers, and where it runs natively. */
import { OpenCall, OpenCalls } from "./open-calls.js";
import type { Scope, TracedCore } from "./scope.js";
import { TraceWriter, type Track } from "./trace-writer.js";

export function traceTimeline(cores: readonly TracedCore[], scope: Scope): () => void {
  const writer = new TraceWriter(scope.write);
  const timelines = cores.map((core) => new Timeline(core, scope, writer));
  return () => {
    for (const timeline of timelines) timeline.end();
    writer.end();
  };
}

class Timeline {
  private readonly tracks: Record<"functions" | "interrupts" | "native", Track>;
  private readonly calls = new OpenCalls();
  private running = this.calls.top;
  /** When each of the open calls last began or went on, by depth. */
  private readonly startsCycles: number[] = [];
  private translated = { fromCycles: 0, untilCycles: 0 };
  private hasEnded = false;

  constructor(
    private readonly core: TracedCore,
    private readonly scope: Scope,
    private readonly writer: TraceWriter,
  ) {
    const { guest, recorder } = core;
    const [functions, interrupts, native] = ["functions", "interrupts", "native"].map((name) =>
      writer.addTrack(guest.setup.name, name),
    );
    this.tracks = { functions, interrupts, native };
    recorder.calls.follow(this.calls, (path, cycles) => this.switchTo(path as OpenCall, cycles));
    recorder.onNativeRun = (fromCycles, untilCycles) => this.noteTranslated(fromCycles, untilCycles);
    guest.processor.onEstimatedCall = ({ callee, startCycles }) => {
      const { engine, estimator } = callee!.native!;
      const name = `${callee!.symbol.name} (${engine}, ${estimator.mode})`;
      this.slice(native, "estimated", name, startCycles, guest.processor.core.cycles);
    };
  }

  end(): void {
    this.switchTo(this.calls.top, this.core.guest.processor.cycles);
    this.noteTranslated(Infinity, Infinity);
    this.hasEnded = true;
  }

  /** The track shows what the core runs, so a call that is interrupted has a slice before and one after. */
  private switchTo(next: OpenCall, cycles: number): void {
    let [left, entered] = [this.running, next];
    while (entered.depth > left.depth) entered = entered.parent!;
    for (; left !== entered; left = left.parent!) {
      if (entered.depth === left.depth) entered = entered.parent!;
      this.close(left, cycles);
    }
    for (let depth = left.depth + 1; depth <= next.depth; depth++) this.startsCycles[depth] = cycles;
    this.running = next;
  }

  private close({ routine, depth, arrival }: OpenCall, cycles: number): void {
    const { tracks, scope } = this;
    const startCycles = this.startsCycles[depth];
    if (scope.takes?.(routine) !== false) this.slice(tracks.functions, "function", routine.name, startCycles, cycles);
    if (arrival === "exception") this.slice(tracks.interrupts, "interrupt", this.handlerName, startCycles, cycles);
  }

  /** A classic core enters its handlers through the vectors, which are seldom in a function. */
  private get handlerName(): string {
    let named = this.running;
    for (let call = named; call.parent; call = call.parent) if (call.routine.symbol) named = call;
    return named.routine.name;
  }

  private noteTranslated(fromCycles: number, untilCycles: number): void {
    const { translated } = this;
    if (fromCycles !== translated.untilCycles) {
      this.slice(this.tracks.native, "translated", "translated", translated.fromCycles, translated.untilCycles);
      translated.fromCycles = fromCycles;
    }
    translated.untilCycles = untilCycles;
  }

  private slice(track: Track, category: string, name: string, startCycles: number, endCycles: number): void {
    const from = Math.max(startCycles, this.scope.fromCycles);
    const until = Math.min(endCycles, this.scope.untilCycles);
    if (until <= from || this.hasEnded) return;
    const nsPerCycle = 1e9 / this.core.guest.wrapper.edges.hz;
    const [startNs, endNs] = [Math.round(from * nsPerCycle), Math.round(until * nsPerCycle)];
    this.writer.slice(track, category, name, startNs, endNs, { cycle: from, cycles: until - from });
  }
}
