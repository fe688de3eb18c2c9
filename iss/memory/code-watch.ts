import { GRANULE_BITS, PAGE_BITS, PageFlag } from "./layout.js";

/** Words of memory from which something was derived: decoded instructions, or a constant in translated code. */
interface Watch {
  firstWord: number;
  contents: Int32Array;
  /** A guard has none. */
  onChange: (() => void) | undefined;
}

interface CodeRange {
  address: number;
  sizeBytes: number;
  /** Whether it is meant to be written, so that `checkGeneratedCode` must look at it after all. */
  rewritable?: boolean;
}

const WORDS_PER_GRANULE_BITS = GRANULE_BITS - 2;
const WORDS_PER_GRANULE = 1 << WORDS_PER_GRANULE_BITS;

/** Notices when such words change. Stores test `marks`, so that other memory costs them one look-up. */
export class CodeWatch {
  private readonly byGranule = new Map<number, Watch[]>();
  /** The watches outside the image's own fixed code. */
  private readonly generated = new Set<Watch>();
  private imageCode: readonly CodeRange[] = [];

  constructor(
    private readonly words: Int32Array,
    readonly marks: Uint8Array,
    private readonly pageFlags: Uint8Array,
  ) {}

  /** Says what `checkGeneratedCode` need not look at. */
  declareImageCode(ranges: readonly CodeRange[]): void {
    this.imageCode = ranges;
  }

  isImageCode(address: number): boolean {
    return this.imageCodeAt(address) !== undefined;
  }

  /** `onChange` is called once. Writing the same value again is no change. */
  watch(address: number, sizeBytes: number, onChange: () => void): void {
    const watch = this.add(address, sizeBytes, onChange);
    const range = this.imageCodeAt(address);
    if (!range || range.rewritable) this.generated.add(watch);
  }

  /** Makes translated code leave the stores to these words to the interpreter. Returns the function that ends that. */
  guard(address: number, sizeBytes: number): () => void {
    const guard = this.add(address, sizeBytes, undefined);
    return () => this.remove(guard);
  }

  /** To be called after memory was written. Returns whether anything watched has changed. */
  noteWrite(address: number, lengthBytes: number): boolean {
    let changed = false;
    for (let granule = address >>> GRANULE_BITS; granule * 2 ** GRANULE_BITS < address + lengthBytes; granule++) {
      if (this.marks[granule] === 0) continue;
      for (const watch of this.byGranule.get(granule)!) changed = this.check(watch) || changed;
    }
    return changed;
  }

  /** For writers that do not say where they wrote. */
  checkGeneratedCode(): void {
    if (this.generated.size > 0) for (const watch of this.generated) this.check(watch);
  }

  private imageCodeAt(address: number): CodeRange | undefined {
    return this.imageCode.find((range) => address >= range.address && address < range.address + range.sizeBytes);
  }

  private check(watch: Watch): boolean {
    const { onChange, contents, firstWord } = watch;
    if (!onChange || contents.every((word, index) => word === this.words[firstWord + index])) return false;
    this.remove(watch);
    onChange();
    return true;
  }

  private add(address: number, sizeBytes: number, onChange: Watch["onChange"]): Watch {
    const firstWord = address >>> 2;
    const contents = this.words.slice(firstWord, ((address + sizeBytes - 1) >>> 2) + 1);
    const watch = { firstWord, contents, onChange };
    for (const granule of granulesOf(watch)) {
      const watches = this.byGranule.get(granule);
      if (watches) watches.push(watch);
      else this.byGranule.set(granule, [watch]);
      this.marks[granule] |= wordsIn(granule, watch);
      const page = granule >>> (PAGE_BITS - GRANULE_BITS);
      for (let near = page - 1; near <= page + 1; near++) this.pageFlags[near] &= ~PageFlag.plainSurroundings;
    }
    return watch;
  }

  private remove(watch: Watch): void {
    this.generated.delete(watch);
    for (const granule of granulesOf(watch)) {
      const others = this.byGranule.get(granule)!.filter((other) => other !== watch);
      if (others.length > 0) this.byGranule.set(granule, others);
      else this.byGranule.delete(granule);
      this.marks[granule] = others.reduce((marks, other) => marks | wordsIn(granule, other), 0);
    }
  }
}

function granulesOf({ firstWord, contents }: Watch): number[] {
  const granules: number[] = [];
  const last = (firstWord + contents.length - 1) >>> WORDS_PER_GRANULE_BITS;
  for (let granule = firstWord >>> WORDS_PER_GRANULE_BITS; granule <= last; granule++) granules.push(granule);
  return granules;
}

function wordsIn(granule: number, { firstWord, contents }: Watch): number {
  const start = firstWord - granule * WORDS_PER_GRANULE;
  const end = Math.min(WORDS_PER_GRANULE, start + contents.length);
  return (1 << end) - (1 << Math.max(0, start));
}
