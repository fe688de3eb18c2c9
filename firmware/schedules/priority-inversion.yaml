# `control` waits for a mutex that `weather` holds, while `radio` keeps `weather` from running. So `control` misses its
# deadline by the work of a less urgent task with which it shares nothing.
#
# The cure is `--set channels.bus.protocol=inheritance`, or `ceiling`.
duration: 1s
channels:
  bus: { kind: mutex, protocol: none }
tasks:
  - name: control
    priority: 3
    period: 50ms
    offset: 1ms
    deadline: 10ms
    steps: [{ lock: bus }, { execute: 1ms }, { unlock: bus }]
  - { name: radio, priority: 2, period: 100ms, offset: 2ms, execution: 30ms }
  - { name: weather, priority: 1, period: 100ms, steps: [{ lock: bus }, { execute: 4ms }, { unlock: bus }] }
