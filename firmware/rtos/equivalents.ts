// AssemblyScript equivalents of compute.c.

export function count_primes(composite: usize, limit: i32): i32 {
  let count = 0;
  memory.fill(composite, 0, limit);
  for (let number = 2; number < limit; number++) {
    if (load<u8>(composite + number)) continue;
    count++;
    for (let multiple = 2 * number; multiple < limit; multiple += number) store<u8>(composite + multiple, 1);
  }
  return count;
}

export function crc_of_noise(seed: u32, count: i32): u32 {
  let crc: u32 = 0xffffffff;
  while (count--) {
    seed = seed * 1664525 + 1013904223;
    crc ^= seed;
    for (let bit = 0; bit < 32; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}
