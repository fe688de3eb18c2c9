/** Chrome's JSON trace format, which Perfetto opens. Events may come in any order, and none is kept in memory. */

/** Perfetto takes a thread with its process's number for the main one, so the two ranges stay apart. */
const firstTrackId = 1000;

/** One line of the timeline. The format calls it a thread, and its group a process. */
export interface Track {
  readonly pid: number;
  readonly tid: number;
}

/** Shown when an event is selected. */
type Details = Record<string, string | number | boolean | undefined>;

export class TraceWriter {
  private readonly groupIds = new Map<string, number>();
  private trackCount = 0;
  private intervalCount = 0;
  private separator = "";

  constructor(private readonly write: (text: string) => void) {
    write('{"displayTimeUnit":"ns","traceEvents":[\n');
  }

  /** Each call makes a new one. */
  addTrack(group: string, name: string): Track {
    const track = { pid: this.groupId(group), tid: firstTrackId + this.trackCount++ };
    this.emit({ ph: "M", name: "thread_name", ...track, args: { name } });
    return track;
  }

  /** The slices of a track must nest, or not overlap. */
  slice(track: Track, category: string, name: string, startNs: number, endNs: number, args?: Details): void {
    const times = `,"ts":${microseconds(startNs)},"dur":${microseconds(endNs - startNs)}`;
    this.emit({ ph: "X", cat: category, name, ...track, args }, times);
  }

  instant(track: Track, category: string, name: string, atNs: number, args?: Details): void {
    this.emit({ ph: "i", s: "t", cat: category, name, ...track, args }, `,"ts":${microseconds(atNs)}`);
  }

  /** Intervals may overlap freely. Those of one name share a track. */
  interval(group: string, category: string, name: string, startNs: number, endNs: number, args?: Details): void {
    const pid = this.groupId(group);
    const event = { cat: category, name, pid, tid: pid, id2: { local: `0x${(++this.intervalCount).toString(16)}` } };
    this.emit({ ph: "b", ...event, args }, `,"ts":${microseconds(startNs)}`);
    this.emit({ ph: "e", ...event }, `,"ts":${microseconds(endNs)}`);
  }

  end(): void {
    this.write("\n]}\n");
  }

  private groupId(name: string): number {
    if (!this.groupIds.has(name)) {
      this.groupIds.set(name, this.groupIds.size + 1);
      this.emit({ ph: "M", name: "process_name", pid: this.groupIds.size, args: { name } });
    }
    return this.groupIds.get(name)!;
  }

  private emit(event: object, times = ""): void {
    this.write(`${this.separator}${JSON.stringify(event).slice(0, -1)}${times}}`);
    this.separator = ",\n";
  }
}

/** In digits, because a division would lose the last nanoseconds of a long run. */
function microseconds(timeNs: number): string {
  const digits = timeNs.toFixed(0).padStart(4, "0");
  return digits.endsWith("000") ? digits.slice(0, -3) : `${digits.slice(0, -3)}.${digits.slice(-3)}`;
}
