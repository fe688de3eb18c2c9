# The system of phone.c, on the OS model. It runs the firmware's own functions and the same devices.
platform: platform.yaml
image: { path: ../images/cellphone.arm.elf }
duration: 1430ms
# As `cellphone calibrate` prints them.
overheads:
  scheduler: 630ns
  contextSwitch: 420ns
  service: &service 770ns
  interruptEntry: 660ns
  interruptExit: 610ns
  tick: { period: 1000us, cost: 2220ns }
# The model charges a handler nothing for a service, so each executes for as long as phone.c's semaphore_give.
interrupts:
  accelerator: { number: 50, handler: [{ write: [0x10200008, 1] }, { execute: *service }] }
  camera: { number: 51, handler: [{ write: [0x10201008, 1] }, { execute: *service }] }
tasks:
  - name: audio
    priority: 3
    period: 26ms
    offset: 1ms
    steps:
      - repeat: 18
        steps:
          - call: decode_block
          - write: [0x10200000, 0x1000] # any block takes the accelerator as long
          - write: [0x10200004, 1]
          - waitForInterrupt: accelerator
          - call: synthesize_block
  - { name: jpeg, priority: 2, on: camera, deadline: 23700us, code: ./jpeg-task.ts }
  - { name: control, priority: 1, period: 50ms, offset: 2ms, function: update_screen }
