// AssemblyScript equivalents of stages.c.

const WIDTH = 352, HEIGHT = 288, RGB_BYTES = 3 * WIDTH * HEIGHT;

// An unmanaged class has C's layout, so it can describe a structure of the target.
@unmanaged class YuvFrame {
  y: usize;
  u: usize;
  v: usize;
}

@inline function byteAt(address: usize, index: i32): i32 {
  return load<u8>(address + index);
}

@inline function clip(level: i32): i32 {
  return min(max(level, 0), 255);
}

export function yuv_to_rgb(frame: YuvFrame, rgb: usize): void {
  let luma = frame.y;
  for (let row = 0; row < HEIGHT; row++) {
    const uRow = frame.u + (row >> 1) * (WIDTH / 2), vRow = frame.v + (row >> 1) * (WIDTH / 2);
    for (let column = 0; column < WIDTH; column++, rgb += 3) {
      const y = 298 * (byteAt(luma++, 0) - 16) + 128;
      const u = byteAt(uRow, column >> 1) - 128, v = byteAt(vRow, column >> 1) - 128;
      store<u8>(rgb, clip((y + 409 * v) >> 8));
      store<u8>(rgb + 1, clip((y - 100 * u - 208 * v) >> 8));
      store<u8>(rgb + 2, clip((y + 516 * u) >> 8));
    }
  }
}

export function negative(rgb: usize): void {
  for (let index = 0; index < RGB_BYTES; index++) store<u8>(rgb + index, 255 - byteAt(rgb, index));
}

/** Over a square of four pixels, from one channel of its first. */
@inline function sumOfSquare(level: usize): i32 {
  return byteAt(level, 0) + byteAt(level, 3) + byteAt(level, 3 * WIDTH) + byteAt(level, 3 * WIDTH + 3);
}

export function rgb_to_yuv(rgb: usize, frame: YuvFrame): void {
  let y = frame.y, u = frame.u, v = frame.v;
  for (let pixel = rgb; pixel < rgb + RGB_BYTES; pixel += 3) {
    store<u8>(y++, ((66 * byteAt(pixel, 0) + 129 * byteAt(pixel, 1) + 25 * byteAt(pixel, 2) + 128) >> 8) + 16);
  }
  for (let row = 0; row < HEIGHT; row += 2) {
    for (let column = 0, square = rgb + 3 * WIDTH * row; column < WIDTH; column += 2, square += 6) {
      const red = sumOfSquare(square), green = sumOfSquare(square + 1), blue = sumOfSquare(square + 2);
      store<u8>(u++, ((-38 * red - 74 * green + 112 * blue + 512) >> 10) + 128);
      store<u8>(v++, ((112 * red - 94 * green - 18 * blue + 512) >> 10) + 128);
    }
  }
}
