// AssemblyScript equivalents of stages.c.

const PIXEL_BYTES = 3;

// An unmanaged class has C's layout, so it can describe a structure of the target.
@unmanaged class Pixel {
  red: u8;
  green: u8;
  blue: u8;

  @inline at(index: i32): Pixel {
    return changetype<Pixel>(changetype<usize>(this) + PIXEL_BYTES * index);
  }

  @inline paint(red: u32, green: u32, blue: u32): void {
    this.red = u8(red);
    this.green = u8(green);
    this.blue = u8(blue);
  }

  @inline copy(other: Pixel): void {
    this.paint(other.red, other.green, other.blue);
  }

  @inline swap(other: Pixel): void {
    const red = this.red, green = this.green, blue = this.blue;
    this.copy(other);
    other.paint(red, green, blue);
  }
}

@unmanaged class Image {
  width: i32;
  height: i32;
  pixels: Pixel;

  @inline row(y: i32): Pixel {
    return this.pixels.at(y * this.width);
  }
}

export function black_and_white(from: Image, to: Image): void {
  let source = from.pixels, target = to.pixels;
  for (let count = from.width * from.height; count > 0; count--, source = source.at(1), target = target.at(1)) {
    const grey = (77 * u32(source.red) + 150 * u32(source.green) + 29 * u32(source.blue) + 128) >> 8;
    target.paint(grey, grey, grey);
  }
}

export function night_view(image: Image): void {
  let pixel = image.pixels;
  for (let count = image.width * image.height; count > 0; count--, pixel = pixel.at(1)) {
    pixel.paint(pixel.red / 4, min<u32>(24 + (u32(pixel.green) * 3) / 2, 255), pixel.blue / 3);
  }
}

export function mirror(image: Image): void {
  for (let y = 0; y < image.height; y++) {
    const row = image.row(y);
    for (let left = 0, right = image.width - 1; left < right; left++, right--) row.at(right).copy(row.at(left));
  }
}

export function flip_horizontally(image: Image): void {
  for (let y = 0; y < image.height; y++) {
    const row = image.row(y);
    for (let left = 0, right = image.width - 1; left < right; left++, right--) row.at(left).swap(row.at(right));
  }
}

export function flip_vertically(image: Image): void {
  const width = image.width;
  for (let top = 0, bottom = image.height - 1; top < bottom; top++, bottom--) {
    const upper = image.row(top), lower = image.row(bottom);
    for (let x = 0; x < width; x++) upper.at(x).swap(lower.at(x));
  }
}

export function blur(from: Image, to: Image): void {
  const lastX = from.width - 1, lastY = from.height - 1;
  let target = to.pixels;
  for (let y = 0; y <= lastY; y++) {
    const above = from.row(max(y - 1, 0)), level = from.row(y), below = from.row(min(y + 1, lastY));
    for (let x = 0; x <= lastX; x++, target = target.at(1)) {
      const left = max(x - 1, 0), right = min(x + 1, lastX);
      let red: u32 = 0, green: u32 = 0, blue: u32 = 0;
      for (let index = 0; index < 3; index++) {
        const row = index == 0 ? above : index == 1 ? level : below;
        red += u32(row.at(left).red) + row.at(x).red + row.at(right).red;
        green += u32(row.at(left).green) + row.at(x).green + row.at(right).green;
        blue += u32(row.at(left).blue) + row.at(x).blue + row.at(right).blue;
      }
      target.paint((red + 4) / 9, (green + 4) / 9, (blue + 4) / 9);
    }
  }
}
