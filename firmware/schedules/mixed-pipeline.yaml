# The JPEG pipeline, with a task set in place of its first processor's firmware. The second processor runs
# pipeline-back.arm.elf on the ISS, and prints the checksum of what it is sent. `scan` has to wait for its empty blocks.
platform: ../pipeline/platform.yaml
processor: front
duration: 8ms
channels:
  empty: { kind: queue, capacity: 4 }
interrupts:
  mail: { number: 48, handler: { code: "./mixed-pipeline.ts#onMail" } }
  transformed: { number: 51, handler: [{ write: [0x10200008, 1] }] }
tasks:
  - { name: announce, priority: 2, code: "./mixed-pipeline.ts#announce" }
  - { name: scan, priority: 1, period: 2ms, code: "./mixed-pipeline.ts#scan" }
