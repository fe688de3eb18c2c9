/** The flags are held as one nibble, in the order of the status register. */
export const enum Flag {
  v = 1,
  c = 2,
  z = 4,
  n = 8,
}
export const ALL_FLAGS = 15;

/** An odd condition is the opposite of the even one before it. */
export const Condition = { eq: 0, cs: 2, mi: 4, vs: 6, hi: 8, ge: 10, gt: 12, always: 14 } as const;

/** CBZ and CBNZ test a register. Their conditions follow those on the flags. */
const FIRST_REGISTER_CONDITION = 16;

export function registerCondition({ rn, ifZero }: { rn: number; ifZero: boolean }): number {
  return FIRST_REGISTER_CONDITION + 2 * rn + Number(!ifZero);
}

export function registerTestedBy(condition: number): number | undefined {
  return condition < FIRST_REGISTER_CONDITION ? undefined : (condition - FIRST_REGISTER_CONDITION) >> 1;
}

type Test = (flags: Record<keyof typeof Flag, boolean>) => boolean;

const EVEN_CONDITIONS: [reads: number, test: Test][] = [
  [Flag.z, ({ z }) => z],
  [Flag.c, ({ c }) => c],
  [Flag.n, ({ n }) => n],
  [Flag.v, ({ v }) => v],
  [Flag.c | Flag.z, ({ c, z }) => c && !z],
  [Flag.n | Flag.v, ({ n, v }) => n === v],
  [Flag.n | Flag.v | Flag.z, ({ n, v, z }) => !z && n === v],
  [0, () => true],
];

const TRUTH_TABLES = Array.from({ length: 16 }, (_, condition) => {
  let table = 0;
  for (let flags = 0; flags <= ALL_FLAGS; flags++) {
    const has = (flag: number): boolean => (flags & flag) !== 0;
    const even = EVEN_CONDITIONS[condition >> 1][1]({ n: has(Flag.n), z: has(Flag.z), c: has(Flag.c), v: has(Flag.v) });
    if (even === (condition % 2 === 0)) table |= 1 << flags;
  }
  return table;
});

/** Bit `flags` of the result says whether the condition holds. */
export function truthTable(condition: number): number {
  return TRUTH_TABLES[condition];
}

export function flagsReadBy(condition: number): number {
  return condition < FIRST_REGISTER_CONDITION ? EVEN_CONDITIONS[condition >> 1][0] : 0;
}

export function negativeAndZero(result: number): number {
  return ((result >> 28) & Flag.n) | (result === 0 ? Flag.z : 0);
}
