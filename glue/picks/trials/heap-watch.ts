import type { Core } from "../../../iss/core.js";
import type { SymbolTable } from "../../../iss/elf/symbols.js";
import { TrackedFunction } from "../tracked.js";

const PAGE_BYTES = 4096;
/** How much more than it was asked for newlib's `calloc` may clear. */
const MAX_SLACK_BYTES = 24;

/**
 * Follows the target's allocator, so that verifying can ignore freed memory. Compilers differ there: gcc drops a store
 * before `free`, and turns `malloc` and a loop into `calloc`.
 */
export class HeapWatch {
  readonly functions: TrackedFunction[];
  private readonly sizesBytes = new Map<number, number>();
  /** Since `begin`, in order. */
  private changes: { start: number; end: number; free: boolean }[] | undefined = undefined;

  constructor({ words, memory }: Core, symbols: SymbolTable) {
    const onReturn: Record<string, (block: number, first: number, second: number) => void> = {
      malloc: (block, sizeBytes) => this.allocate(block, sizeBytes),
      free: (_, old) => this.release(old),
      realloc: (block, old, sizeBytes) => {
        if (block !== 0) this.release(old);
        this.allocate(block, sizeBytes);
      },
      calloc: (block, count, itemBytes) => {
        const slackBytes = (memory.words[(block >>> 2) - 1] & ~3) - 4 - count * itemBytes;
        if (slackBytes <= MAX_SLACK_BYTES) this.note(block + count * itemBytes, slackBytes, true);
        this.allocate(block, count * itemBytes);
      },
    };
    this.functions = Object.entries(onReturn).flatMap(([name, handle]) =>
      symbols.matchFunctions(name).map((symbol) => {
        const tracked = new TrackedFunction(symbol);
        tracked.onCall = () => {
          const [first, second] = [words[0] >>> 0, words[1] >>> 0];
          return (ending) => void (ending === "returned" && handle(words[0] >>> 0, first, second));
        };
        return tracked;
      }),
    );
  }

  begin(): void {
    this.changes = [];
  }

  /** Returns a test for the bytes that have become free since `begin`. It is quick for rising addresses. */
  end(): (address: number) => boolean {
    const [changes, flags] = [this.changes!, new Uint8Array(PAGE_BYTES)];
    this.changes = undefined;
    let page = -PAGE_BYTES;
    return (address) => {
      if (address < page || address >= page + PAGE_BYTES) {
        page = address - (address % PAGE_BYTES);
        flags.fill(0);
        for (const { start, end, free } of changes)
          flags.fill(Number(free), Math.max(0, start - page), Math.max(0, end - page));
      }
      return flags[address - page] === 1;
    };
  }

  private allocate(block: number, sizeBytes: number): void {
    if (block === 0) return;
    this.sizesBytes.set(block, sizeBytes);
    this.note(block, sizeBytes, false);
  }

  private release(block: number): void {
    this.note(block, this.sizesBytes.get(block) ?? 0, true);
    this.sizesBytes.delete(block);
  }

  private note(start: number, lengthBytes: number, free: boolean): void {
    this.changes?.push({ start, end: start + lengthBytes, free });
  }
}
