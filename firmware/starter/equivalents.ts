// AssemblyScript. An export replaces the image's function of the same name, and a pointer is the target's address.

export function crc32(crc: u32, bytes: usize, length: i32): u32 {
  crc = ~crc;
  for (let i = 0; i < length; i++) {
    crc ^= load<u8>(bytes + i);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (0xedb88320 * (crc & 1));
  }
  return ~crc;
}
