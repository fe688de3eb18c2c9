export function count_down(rounds: u32): u32 {
  return 0;
}
