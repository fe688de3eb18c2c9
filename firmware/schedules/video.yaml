# Tasks in TypeScript. How long they execute follows from what they compute, and from the messages that they pass.
duration: 1s
channels:
  frames: { kind: queue, capacity: 2 }
tasks:
  - { name: decoder, priority: 1, period: 40ms, code: "./video.ts#decode" }
  - { name: display, priority: 2, period: 40ms, offset: 30ms, deadline: 5ms, code: "./video.ts#display" }
