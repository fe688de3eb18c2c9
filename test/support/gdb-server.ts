import { onTestFinished } from "vitest";
import { serveGdb } from "../../dist/index.js";
import type { GdbOptions } from "../../glue/index.js";
import { GdbClient } from "./gdb-client.js";
import { folder } from "./library.js";

/** The built server with a client, for the length of a test. */
export async function startServer(image: string | Uint8Array, { load, pick, run }: Omit<GdbOptions, "port"> = {}) {
  const chunks: Buffer[] = [];
  const warnings: string[] = [];
  const capture = (bytes: Uint8Array) => void chunks.push(Buffer.from(bytes));
  const ending = new AbortController();
  onTestFinished(() => ending.abort());
  let onListening!: (port: number) => void;
  const listening = new Promise<number>((resolve) => (onListening = resolve));
  const finished = serveGdb(image, {
    port: 0,
    onListening,
    load: { root: folder, stdout: capture, stderr: capture, onWarning: (line) => warnings.push(line), ...load },
    pick,
    run: { signal: ending.signal, ...run },
  }).then((report) => ({ ...report, output: Buffer.concat(chunks).toString() }));
  const port = (await Promise.race([listening, finished])) as number;
  return { gdb: await GdbClient.connect(port), port, finished, warnings };
}
