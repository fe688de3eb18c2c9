@external("target", "counter") declare const counter: usize;
@external("target", "double_it") declare function doubleIt(value: f32): f32;
@external("target", "__aeabi_fadd") declare function add(left: f32, right: f32): f32;
@external("target", "first_of_many...") declare function firstOfMany(first: f64, other: i32): f64;

export function get_half(): f32 {
  return 0.5;
}
export function store_double_of_two(): void {
  store<f32>(counter, doubleIt(2));
}
export function triple(value: f32): f32 {
  return add(doubleIt(value), f32(firstOfMany(value, 0)));
}
export function square_less_one(value: f32): f32 {
  return value * value - 1;
}
