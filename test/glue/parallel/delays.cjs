// Preloaded into every thread. It holds the thread up now and then, just before that publishes something.
const { threadId } = require("node:worker_threads");

let state = Number(process.env.DELAY_SEED) * 7919 + threadId + 1;
const { store } = Atomics;
const never = new Int32Array(new SharedArrayBuffer(4));
Atomics.store = (...args) => {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  if (state >>> 26 === 0) Atomics.wait(never, 0, 0, (state & 0xff) / 256);
  return store(...args);
};
