/** Each power of two is split in this many classes. */
const CLASSES = 128;
/** With many tasks the classes do not stay in the host's cache, so they are counted in batches. */
const BATCH_SIZE = 64;

/** The distribution of a task's response times, in memory that does not grow with their number. */
export class Responses {
  count = 0;
  minNs = Infinity;
  maxNs = 0;
  private totalNs = 0;
  /** By octave: a count and the largest value for each class. */
  private readonly octaves: (Float64Array | undefined)[] = [];
  private readonly batch = new Float64Array(BATCH_SIZE);
  private batched = 0;

  get meanNs(): number {
    return this.totalNs / this.count;
  }

  add(ns: number): void {
    this.count++;
    this.totalNs += ns;
    if (ns < this.minNs) this.minNs = ns;
    if (ns > this.maxNs) this.maxNs = ns;
    this.batch[this.batched++] = ns;
    if (this.batched === BATCH_SIZE) this.classifyBatch();
  }

  private classifyBatch(): void {
    while (this.batched > 0) this.classify(this.batch[--this.batched]);
  }

  private classify(ns: number): void {
    const octave = ns < 2 ** 32 ? 32 - Math.clz32(ns) : 64 - Math.clz32(ns / 2 ** 32);
    const classes = (this.octaves[octave] ??= new Float64Array(2 * CLASSES));
    const index = octave === 0 ? 0 : 2 * (Math.floor(ns * SCALES[octave]) - CLASSES);
    classes[index]++;
    if (ns > classes[index + 1]) classes[index + 1] = ns;
  }

  /** A time that was seen, and that at least this share of the responses do not exceed. */
  percentileNs(percent: number): number {
    this.classifyBatch();
    let left = Math.ceil((percent * this.count) / 100);
    for (const classes of this.octaves) {
      for (let index = 0; classes && index < classes.length; index += 2) {
        if ((left -= classes[index]) <= 0) return classes[index + 1];
      }
    }
    return this.maxNs;
  }
}

const SCALES = Float64Array.from({ length: 65 }, (_, octave) => (2 * CLASSES) / 2 ** octave);
