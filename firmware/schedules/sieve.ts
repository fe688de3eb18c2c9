import type { Steps, TaskKit } from "tandem-iss";

const NUMBERS_PER_JOB = 20_000;
const DIVISION_NS = 2;

/** Each job tests a range of numbers, and executes for as long as its divisions take. */
export function* search(task: TaskKit): Steps {
  const first = 2 * Math.floor(1e7 * (1 + task.random())) + 1;
  let primes = 0;
  for (let number = first; number < first + NUMBERS_PER_JOB; number += 2) {
    let divisor = 3;
    while (divisor * divisor <= number && number % divisor !== 0) divisor += 2;
    if (divisor * divisor > number) primes++;
    yield (divisor >> 1) * DIVISION_NS;
  }
  yield task.send("counts", { first, primes });
}

export function* collect(task: TaskKit): Steps {
  const { primes } = yield task.receive("counts");
  yield 100 * primes;
}
