// AssemblyScript equivalents of floats.c. A structure of floats arrives as its members.

@external("target", "target_blend") declare function targetBlend(from: f32, percent: i32, to: f32): f32;

export function mix_floats(a: i32, b: f32, c: i64, d: f32): f32 {
  return f32(a) * b + f32(i32(c >> 32)) * d;
}

export function back_fill(a: f32, b: f64, c: f32): f64 {
  return a < c ? -b : b;
}

export function eighteen_floats(
  a: f32, b: f32, c: f32, d: f32, e: f32, f: f32, g: f32, h: f32, i: f32,
  j: f32, k: f32, l: f32, m: f32, n: f32, o: f32, p: f32, q: f32, r: f32,
): f32 {
  const all: f32[] = [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r];
  let sum: f32 = 0;
  for (let index = 0; index < all.length; index++) sum += f32(index + 1) * all[index];
  return sum;
}

export function no_back_fill(a: f32, b: f64, c: f64, d: f64, e: f64, f: f64, g: f64, h: f64, i: f64, j: f32): f64 {
  return a < j ? -i : i;
}

export function dot_product(leftX: f32, leftY: f32, leftZ: f32, rightX: f32, rightY: f32, rightZ: f32): f32 {
  return leftX * rightX + leftY * rightY + leftZ * rightZ;
}

export function call_back_float(value: f32): f32 {
  return targetBlend(targetBlend(value, 25, 2), 50, 8) + value;
}
