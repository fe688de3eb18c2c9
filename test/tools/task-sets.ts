/** Task sets whose schedules can be worked out by hand. JSON is YAML too. */
export const fileOf = (taskSet: object) => JSON.stringify(taskSet);

/**
 * In ms, `fast` runs in 0-2, 5-7 and so on. `slow` runs in 2-5 and 7-8, and so misses its first deadline, 7, by 1.
 * Its responses are 8, 7, 6, 7 and 6. EDF misses nothing.
 */
export const pair = (fast = "fast", slow = "slow") => ({
  duration: "35ms",
  tasks: [
    { name: fast, period: "5ms", execution: "2ms", priority: 2 },
    { name: slow, period: "7ms", execution: "4ms", priority: 1 },
  ],
});

/** Each task locks one mutex, and at 2 ms both want the other. With equal priorities, `first` runs through. */
export const crossedLocks = {
  duration: "10ms",
  channels: { a: { kind: "mutex" }, b: { kind: "mutex" } },
  tasks: [
    { name: "first", priority: 1, steps: locking("a", "b") },
    { name: "second", priority: 2, offset: "500us", steps: locking("b", "a") },
  ],
};

function locking(outer: string, inner: string) {
  return [{ lock: outer }, { execute: "1ms" }, { lock: inner }, { unlock: inner }, { unlock: outer }];
}
