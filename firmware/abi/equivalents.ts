// AssemblyScript equivalents of functions.c.

@external("target", "counter") declare const counter: usize;
@external("target", "table") declare const table: usize;
@external("target", "malloc") declare function malloc(size: usize): usize;
@external("target", "free") declare function free(memory: usize): void;
@external("target", "target_mix") declare function targetMix(a: i8, b: i64, c: u16, d: i64): i64;
@external("target", "target_negate") declare function targetNegate(exponentSource: f32, value: f64): f64;
@external("target", "target_descend") declare function targetDescend(depth: u32): u32;

@unmanaged class Item {
  weight: u8;
  value: i64;
  label: usize;
  next: Item | null;
}

export function eight_words(a: i32, b: i32, c: i32, d: i32, e: i32, f: i32, g: i32, h: i32): i32 {
  return a + 10 * (b + 10 * (c + 10 * (d + 10 * (e + 10 * (f + 10 * (g + 10 * h))))));
}

export function wide_in_registers(a: i32, b: i64): i64 {
  return i64(a) * b;
}

export function wide_on_stack(a: i32, b: i32, c: i32, d: i64, e: i32, f: i64): i64 {
  return i64(a + 2 * b + 3 * c + 7 * e) + 5 * d + 11 * f;
}

export function halve_float(value: f32): f32 {
  return value / 2;
}

export function scale_double(exponent: i32, value: f64): f64 {
  return NativeMath.scalbn(value, exponent);
}

export function select_real(which: i32, a: f32, b: f32, c: f64, d: f32, e: f64): f64 {
  const all: f64[] = [a, b, c, d, e];
  return all[which];
}

export function narrow_arguments(a: i8, b: u8, c: i16, d: u16, e: bool, f: i8, g: u16): i32 {
  return i32(a) + 2 * i32(b) + 3 * i32(c) + 5 * i32(d) + 7 * i32(e) + 11 * i32(f) + 13 * i32(g);
}

export function add_i8(a: i8, b: i8): i8 {
  return a + b;
}

export function add_u8(a: u8, b: u8): u8 {
  return a + b;
}

export function add_i16(a: i16, b: i16): i16 {
  return a + b;
}

export function add_u16(a: u16, b: u16): u16 {
  return a + b;
}

export function has_bits(value: u32, mask: u32): bool {
  return bool(value & mask);
}

export function weigh_items(first: Item | null): i64 {
  let sum: i64 = 0;
  let item = first;
  while (item) {
    sum += i64(item.weight) * item.value + load<u8>(item.label);
    item = item.next;
  }
  return sum;
}

export function count_up(index: i32): u32 {
  store<u32>(counter, load<u32>(counter) + i32(load<i16>(table + 2 * index)));
  return load<u32>(counter);
}

export function make_squares(count: u32): usize {
  const squares = malloc(4 * count);
  for (let index: u32 = 0; index < count; index++) store<u32>(squares + 4 * index, index * index);
  return squares;
}

export function sum_and_free(values: usize, count: u32): u32 {
  let sum: u32 = 0;
  for (let index: u32 = 0; index < count; index++) sum += load<u32>(values + 4 * index);
  free(values);
  return sum;
}

export function call_back(value: i32): i64 {
  return targetMix(i8(value), i64(value) * 0x100000001, u16(-value), -5) + 1;
}

export function call_back_real(value: f32): f64 {
  return targetNegate(value, value / 2);
}

export function descend(depth: u32): u32 {
  return depth ? 3 * targetDescend(depth - 1) + depth : 1;
}
