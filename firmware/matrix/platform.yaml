# It has no GIC, which would limit it to 8 cores. main.c repeats the addresses.
processors:
  cpu: { cpu: arm7tdmi, clock: 100MHz, cores: 2 }
memories:
  ram: { base: 0x0, size: 128MiB }
  meeting: { base: 0x20000000, size: 4KiB, shared: true }
caches:
  l1i: { level: 1, holds: instructions, size: 32KiB, line: 64, ways: 8, missPenalty: 10, scope: core }
  l1d: { level: 1, holds: data, size: 24KiB, line: 64, ways: 6, missPenalty: 10, scope: core }
  l2: { level: 2, holds: both, size: 512KiB, line: 64, ways: 8, missPenalty: 100, scope: processor }
