// Equivalents for firmware/abi, each with one fault.

@external("target", "counter") declare const counter: usize;
@external("target", "table") declare const table: usize;
@external("target", "malloc") declare function malloc(sizeBytes: usize): usize;
@external("target", "exit") declare function exit(status: i32): void;

export function has_bits(value: u32, mask: u32): bool {
  return true;
}

export function wide_on_stack(a: i32, b: i32, c: i32, d: i64, e: i32, f: i64): i64 {
  return i64(a + 2 * b + 3 * c) + 5 * d + 7 * e + 11 * f + (i64(1) << 40);
}

// It forgets the store.
export function count_up(index: i32): u32 {
  return load<u32>(counter) + i32(load<i16>(table + 2 * index));
}

// It makes one store too many.
export function add_u8(a: u8, b: u8): u8 {
  store<u8>(table + 3, 0x55);
  return a + b;
}

export function make_squares(count: u32): usize {
  const squares = malloc(4 * count);
  for (let index: u32 = 0; index < count; index++) store<u32>(squares + 4 * index, index * index + u32(index == 3));
  return squares;
}

export function add_i8(a: i8, b: i8): i8 {
  exit(3);
  return 0;
}
