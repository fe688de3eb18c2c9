// Equivalents for firmware/control that do not simply return.

@external("target", "jump_inner") declare function jumpInner(value: u32): u32;
@external("target", "fault_inner") declare function faultInner(address: usize): u32;
@external("target", "exit") declare function exit(status: i32): void;
@external("target", "spin") declare function spin(): void;
@external("target", "rewritable_constant") declare const rewritableConstant: usize;
@external("target", "sum_of_calls") declare function sumOfCalls(): u32;

export function jump_middle(value: u32): u32 {
  return jumpInner(value) + 10;
}

export function jump_outer(value: u32): u32 {
  return jumpInner(value) + 110;
}

export function fault_middle(address: usize): u32 {
  return faultInner(address) + 1;
}

export function deep_recursion(): void {
  exit(7);
}

export function tail_calls(): void {
  spin();
}

export function jump_tables(): void {
  unreachable();
}

export function function_pointers(): void {
  while (true) {}
}

export function rewrite_by_store(): void {
  store<u8>(rewritableConstant & ~1, 3);
  const first = sumOfCalls();
  store<u8>(rewritableConstant & ~1, 50);
  exit((first + sumOfCalls()) / 2000);
}
