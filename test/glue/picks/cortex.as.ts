@external("target", "counter") declare const counter: usize;

export function add_one(value: i32): i32 {
  return value + 1;
}
export function arm_add_one(value: i32): i32 {
  return value + 1;
}
export function thumb_add_one(value: i32): i32 {
  return value + 1;
}
export function on_tick(): void {
  store<i32>(counter, load<i32>(counter) + 1);
}
