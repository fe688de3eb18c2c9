export function add(left: u32, right: u32): u32 {
  return left + right;
}
