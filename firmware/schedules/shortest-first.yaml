# A policy of your own. Compare the mean responses with those of `--set policy=fifo`.
policy: ./shortest-first.ts
duration: 1s
tasks:
  - { name: backup, period: 100ms, execution: 30ms }
  - { name: query, period: 100ms, execution: 10ms }
  - { name: ping, period: 100ms, execution: 1ms }
