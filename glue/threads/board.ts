/** The memory that the threads of a team share, apart from their streams: news of any stream, and the first failure. */
import { availableParallelism } from "node:os";
import { printable } from "../../iss/elf/printable.js";
import { InputError } from "../../iss/errors.js";

/** Words that different threads write lie a cache line apart. */
export const LINE_WORDS = 16;
const enum Word {
  news = 0,
  sleepers = 16,
  failureBytes = 32,
  hasFailure = 33,
  count = 48,
}
const MAX_FAILURE_BYTES = 2048;
/** Waking a thread takes some 50 µs, so a short wait is cheaper spent looking. */
const SPIN_MS = 0.2;
const SPINS_PER_CLOCK_READ = 64;

/** A thread of the team has died, so the run cannot go on. */
export class ThreadFailure extends InputError {}

export class Board {
  private readonly words: Int32Array;
  private readonly failure: Uint8Array;
  private readonly spinMs: number;

  constructor(
    threads: number,
    readonly buffer = new SharedArrayBuffer(4 * Word.count + MAX_FAILURE_BYTES),
  ) {
    this.words = new Int32Array(buffer, 0, Word.count);
    this.failure = new Uint8Array(buffer, 4 * Word.count);
    this.spinMs = threads <= availableParallelism() ? SPIN_MS : 0;
  }

  /** To be called after anything that another thread may be waiting for. */
  announce(): void {
    if (Atomics.load(this.words, Word.sleepers) === 0) return;
    Atomics.add(this.words, Word.news, 1);
    Atomics.notify(this.words, Word.news);
  }

  /** Blocks the thread. Throws a `ThreadFailure` rather than wait for the dead. */
  waitUntil(isReady: () => boolean): void {
    const { words } = this;
    const spinsUntilMs = performance.now() + this.spinMs;
    do {
      for (let spin = 0; spin < SPINS_PER_CLOCK_READ; spin++) if (isReady()) return;
    } while (performance.now() < spinsUntilMs);
    Atomics.add(words, Word.sleepers, 1);
    try {
      for (;;) {
        const news = Atomics.load(words, Word.news);
        if (isReady()) return;
        this.requireAlive();
        Atomics.wait(words, Word.news, news);
      }
    } finally {
      Atomics.sub(words, Word.sleepers, 1);
    }
  }

  /** Only the first failure is kept. */
  fail(message: string): void {
    if (Atomics.exchange(this.words, Word.hasFailure, 1) === 1) return;
    const bytes = Buffer.from(message).subarray(0, MAX_FAILURE_BYTES);
    this.failure.set(bytes);
    Atomics.store(this.words, Word.failureBytes, bytes.length);
    this.announce();
  }

  requireAlive(): void {
    const lengthBytes = Atomics.load(this.words, Word.failureBytes);
    if (lengthBytes > 0) throw new ThreadFailure(printable(Buffer.from(this.failure.slice(0, lengthBytes)).toString()));
  }
}
