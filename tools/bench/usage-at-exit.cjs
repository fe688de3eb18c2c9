// Node cannot ask what a child has used, so the child preloads this and writes it to descriptor 3.
// It is CommonJS, so that it does not start the ES module loader.
const { existsSync, readFileSync, writeSync } = require("node:fs");

const readProc = (name) => (existsSync(`/proc/self/${name}`) ? readFileSync(`/proc/self/${name}`, "latin1") : "");

process.on("exit", () => {
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  // Linux starts maxRSS at the parent's size.
  const peakKiB = Number(/^VmHWM:\s*(\d+)/m.exec(readProc("status"))?.[1] ?? maxRSS);
  const mainThreadNs = parseInt(readProc("schedstat"));
  const backgroundSeconds = mainThreadNs
    ? Math.max(0, (userCPUTime + systemCPUTime) / 1e6 - mainThreadNs / 1e9)
    : undefined;
  writeSync(3, `${JSON.stringify({ peakBytes: 1024 * peakKiB, backgroundSeconds })}\n`);
});
