/** The limit for any simulator: the same source, compiled for the host. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { formatCount, formatSeconds } from "../output/format.js";
import { projectFile } from "../study/command.js";
import { plainText, type Row } from "../study/markdown.js";
import { groupByProgram, type Guest } from "./guests.js";
import type { Bench } from "./measure.js";
import { haveSameOutput, medianSeconds, Missing, runProcess } from "./processes.js";
import { formatSpeed } from "./target.js";

/** Each program is compared with its first build. */
export function hostCompiled(bench: Bench): Row[] {
  const rows = groupByProgram(bench.guests).flatMap(([guest]) => {
    const inputs = compilerInputs(guest, bench.given.sources);
    return inputs ? [measureProgram(bench, guest, inputs)] : [];
  });
  if (rows.length === 0) throw new Missing("no image has a source; see --sources");
  return rows;
}

function compilerInputs({ program, path }: Guest, sources?: string): string[] | undefined {
  const given = sources && [".c", ".cpp"].map((extension) => join(sources, program + extension)).find(existsSync);
  if (given) return [given];
  if (!path.startsWith(projectFile("firmware/images/bench."))) return undefined;
  const folder = projectFile("firmware/bench");
  const own = readdirSync(folder).flatMap((name) => (name.endsWith(".c") ? [join(folder, name)] : []));
  return [...own, projectFile("tools/bench/host-runtime.c"), `-I${projectFile("firmware/runtime")}`];
}

function measureProgram(bench: Bench, guest: Guest, inputs: string[]): Row {
  const [compiler, executable] = [inputs[0].endsWith(".cpp") ? "c++" : "cc", join(bench.folder, "host-compiled")];
  runProcess(compiler, ["-O2", "-w", ...inputs, "-lm", "-o", executable], `${compiler} on ${guest.program}`);
  const { repeats, qemu, tandem } = bench.atFullLength(guest);
  const host = Array.from({ length: bench.runs }, () =>
    runProcess(executable, [String(repeats)], `host-compiled ${guest.program}`),
  );
  return {
    Image: plainText(guest.name),
    Repeats: formatCount(repeats),
    Host: formatSeconds(medianSeconds(host)),
    "Host against QEMU": formatSpeed(medianSeconds(qemu) / medianSeconds(host)),
    "Tandem against QEMU": formatSpeed(medianSeconds(qemu) / medianSeconds(tandem)),
    "Tandem against host": formatSpeed(medianSeconds(host) / medianSeconds(tandem)),
    // The host's C library and the sizes of its types may change a result.
    Output: haveSameOutput([...host, ...qemu]) ? "same" : "differs",
  };
}
