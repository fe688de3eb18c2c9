// The bodies of the functions in stubs.S.

@external("target", "tickets") declare const tickets: usize;

export function add_six(a: i32, b: i32, c: i32, d: i32, e: i32, f: i32): i32 {
  return a + b + c + d + e + f;
}

export function multiply_wide(a: i32, b: i64): i64 {
  return i64(a) * b;
}

export function reverse(text: usize, length: usize): void {
  for (let low = text, high = text + length - 1; low < high; low++, high--) {
    const swapped = load<u8>(low);
    store<u8>(low, load<u8>(high));
    store<u8>(high, swapped);
  }
}

export function next_ticket(): u32 {
  store<u32>(tickets, load<u32>(tickets) + 1);
  return load<u32>(tickets);
}
