# The third kind of error in section 3.3 of Razaghi's dissertation. `middle` ends 2 µs before the second job of `high`
# is released. With `--set advance=conventional:10us`, `low` holds both up by 9 µs, so that job gets in first, and
# `middle` ends 4 ms late.
duration: 20ms
tasks:
  - { name: high, priority: 3, period: 10ms, offset: 1us, execution: 4ms }
  - { name: middle, priority: 2, period: 20ms, offset: 2ms, execution: 5998us }
  - { name: low, priority: 1, period: 20ms, execution: 2ms }
