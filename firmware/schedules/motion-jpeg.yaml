# The Motion-JPEG system of Razaghi's dissertation, in the first of motion-jpeg-mappings.yaml. The rates and the length
# of the run are the dissertation's. It gives no execution times, so these are made up.
duration: 340ms
overheads: { contextSwitch: 5us, interruptEntry: 2us, interruptExit: 2us }
channels:
  transformed: { kind: semaphore, count: 0 }
interrupts:
  camera: { period: 33333333ns, offset: 1234567ns, core: 0, handler: 20us }
timers:
  accelerator: { after: 412345ns, repeats: false, start: false }
tasks:
  - { name: mp3-irq, on: accelerator, priority: 9, affinity: 0, steps: [{ execute: 20us }, { give: transformed }] }
  - name: mp3
    period: 26122449ns # 1,152 samples at 44.1 kHz
    priority: 3
    affinity: 0
    steps:
      - repeat: 4
        steps:
          - execute: { uniform: [500us, 700us] }
          - startTimer: accelerator
          - take: transformed
          - execute: 250us
  - { name: jpeg, on: camera, deadline: 33333333ns, priority: 2, affinity: 0, execution: { uniform: [17ms, 20ms] } }
  - { name: control, period: 100ms, priority: 1, affinity: 0, execution: 8ms }
