/** Task code that uses all of the kit at random. Whatever it learns changes its later delays, and so the schedule. */
import { threadId } from "node:worker_threads";
import type { Steps, TaskKit } from "../../../../glue/index.js";

const [MAILBOX, CACHED] = [0x20000000, 0x1000];
const nap = new Int32Array(new SharedArrayBuffer(4));
let hostState = 1 + threadId;
/** Each task must have its own. */
let digest = 0;

function learn(value: unknown): void {
  for (const character of String(JSON.stringify(value)))
    digest = (Math.imul(digest, 31) + character.charCodeAt(0)) >>> 0;
}

/** It differs between threads, and so must not reach a result. */
function delayThread(): void {
  hostState = (Math.imul(hostState, 1664525) + 1013904223) >>> 0;
  if (hostState >>> 27 === 0) Atomics.wait(nap, 0, 0, hostState % 3);
}

function* compute(task: TaskKit, onPlatform: boolean): Steps {
  for (let steps = task.random() * 30; steps > 0; steps--) {
    if (onPlatform) task.access(CACHED + 32 * Math.floor(task.random() * 2000), task.random() < 0.3);
    yield task.random() < 0.7 ? 1000 : (digest % 4000) / 3;
  }
}

function* act(task: TaskKit, onPlatform: boolean): Steps {
  const actions = [
    function* () {
      learn(yield task.lock("mutex"));
      yield* compute(task, onPlatform);
      learn(yield task.unlock("mutex"));
    },
    function* () {
      const message = { from: task.name, words: Uint32Array.of(task.job, digest) };
      learn(yield task.send("queue", message));
      message.words[1] = 0;
    },
    ...[
      () => task.now(),
      () => task.give("semaphore"),
      () => task.sleep(digest % 50_000),
      () => task.resume("sleeper"),
      () => task.fork("child"),
      () => task.join(),
      () => task.startTimer("timer"),
      () => task.stopTimer("timer"),
      () => task.waitForInterrupt("line"),
      ...(onPlatform ? [() => task.read(MAILBOX), () => task.write(MAILBOX, digest | 0)] : []),
    ].map(
      (service) =>
        function* () {
          learn(yield service());
        },
    ),
  ];
  for (let count = task.random() * 4; count > 0; count--) {
    delayThread();
    yield* compute(task, onPlatform);
    yield* actions[Math.floor(task.random() * actions.length)]();
  }
}

export const bare = (task: TaskKit) => act(task, false);
export const onPlatform = (task: TaskKit) => act(task, true);

export function* plain(task: TaskKit): Steps {
  delayThread();
  learn(task.job);
  yield* compute(task, false);
}

export function* receiver(task: TaskKit): Steps {
  for (;;) {
    learn(yield task.receive("queue"));
    yield* plain(task);
  }
}

export function* sleeper(task: TaskKit): Steps {
  learn(yield task.sleep());
  learn(yield task.take("semaphore"));
  yield* plain(task);
}

export function* handler(task: TaskKit): Steps {
  learn(yield task.send("queue", task.job));
  yield digest % 2000;
}
