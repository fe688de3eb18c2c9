/** Made-up reports, for tests that need no run. */
export const conditions = { host: "host A", repeats: 3, startedAt: "2026-01-01T00:00:00.000Z" };

export function row(name: string, errorPercent: number, speedup: number, rest: object = {}) {
  const [engine, timing] = name ? ["c", "fitted"] : ["interpreter", "counted"];
  const cycles = 10_000 + 100 * errorPercent;
  const native = name ? [name] : [];
  const functions = native.map(() => ({
    name,
    engine,
    timing,
    calls: 1,
    cycles,
    referenceCycles: 10_000,
    errorPercent,
  }));
  const figures = { cycles, errorPercent, hostSeconds: 1 / speedup, speedup, outputMatches: true };
  return {
    native,
    engine,
    timing,
    sync: "exact",
    ...figures,
    functions,
    command: `tandem run ${name}`,
    conditions,
    ...rest,
  };
}

export function sweepOf(rows: object[], rest: object = {}) {
  const subject = { image: { name: "app.elf", sha256: "ab".repeat(32) }, cpu: "arm7tdmi", args: ["in.bmp"] };
  return { format: 1, kind: "sweep", ...subject, complete: true, builds: [], rows, ...rest };
}

export const SCRIPT = `</title></svg><script>document.title="ran"</script>&amp;`;

/** The front is `exact`, `SCRIPT` and `=1+1`. */
export const awkwardSweep = sweepOf(
  [
    row("", 0, 1),
    row("exact", 0, 4),
    row(SCRIPT, 0.02, 9),
    row("=1+1", -12, 40),
    row("beaten", 3, 6),
    row("wrong", 0.5, 90, { outputMatches: false, problem: "differs from the reference in the file <b>" }),
    row("failed", 0, 1, { cycles: null, errorPercent: null, speedup: null, outputMatches: false, functions: [] }),
  ],
  { image: { name: SCRIPT, sha256: "ab".repeat(32) }, args: [SCRIPT] },
);
