# Four cores look for primes, and one of them also collects the counts. Try it with --jobs 2.
cores: 4
duration: 1s
isolated: true
channels:
  counts: { kind: queue, capacity: 4 }
tasks:
  - { name: search0, affinity: 0, period: 10ms, code: "./sieve.ts#search" }
  - { name: search1, affinity: 1, period: 10ms, code: "./sieve.ts#search" }
  - { name: search2, affinity: 2, period: 10ms, code: "./sieve.ts#search" }
  - { name: search3, affinity: 3, period: 10ms, code: "./sieve.ts#search" }
  - { name: collect, affinity: 0, period: 2500us, offset: 10ms, priority: 1, code: "./sieve.ts#collect" }
