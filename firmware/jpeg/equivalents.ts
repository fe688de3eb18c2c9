// AssemblyScript equivalents of stages.c. All state lives in the target's own variables, file statics included, so
// any call may be interpreted and the next one native.

@external("target", "quantizer_steps") declare const quantizerSteps: usize;
@external("target", "zigzag_order") declare const zigzagOrder: usize;
@external("target", "dc_table") declare const dcTable: usize;
@external("target", "ac_table") declare const acTable: usize;
@external("target", "dc_codes") declare const dcCodes: usize;
@external("target", "ac_codes") declare const acCodes: usize;
@external("target", "codes_ready") declare const codesReady: usize;
@external("target", "output") declare const output: usize;
@external("target", "output_length") declare const outputLength: usize;
@external("target", "pending_bits") declare const pendingBits: usize;
@external("target", "pending_count") declare const pendingCount: usize;
@external("target", "previous_dc") declare const previousDc: usize;

// An unmanaged class has C's layout, so it can describe a structure of the target.
@unmanaged class Picture {
  topRow: usize;
  rowStepBytes: i32;
  width: i32;
  height: i32;
  palette: usize;
}

// C's `int *`.
@unmanaged class Ints {
  @inline @operator("[]") get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + 4 * index);
  }

  @inline @operator("[]=") set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + 4 * index, value);
  }

  @inline from(index: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + 4 * index);
  }
}

function byteAt(address: usize, index: i32): i32 {
  return load<u8>(address + index);
}

function greyLevel(pixel: usize): i32 {
  return (29 * byteAt(pixel, 0) + 150 * byteAt(pixel, 1) + 77 * byteAt(pixel, 2) + 128) >> 8;
}

export function readblock(picture: Picture, left: i32, top: i32, block: Ints): void {
  const palette = picture.palette;
  const lastX = picture.width - 1;
  for (let y = 0; y < 8; y++) {
    const row = picture.topRow + min(top + y, picture.height - 1) * picture.rowStepBytes;
    for (let x = 0; x < 8; x++) {
      const column = min(left + x, lastX);
      block[8 * y + x] = palette ? byteAt(palette, byteAt(row, column)) : greyLevel(row + 3 * column);
    }
  }
}

const C1 = 4017, C2 = 3784, C3 = 3406, C4 = 2896, C5 = 2276, C6 = 1567, C7 = 799;

@inline function transformLine(line: Ints, step: i32, shift: i32): void {
  const s0 = line[0] + line[7 * step], d0 = line[0] - line[7 * step];
  const s1 = line[step] + line[6 * step], d1 = line[step] - line[6 * step];
  const s2 = line[2 * step] + line[5 * step], d2 = line[2 * step] - line[5 * step];
  const s3 = line[3 * step] + line[4 * step], d3 = line[3 * step] - line[4 * step];
  const half = 1 << (shift - 1);
  line[0] = (C4 * (s0 + s1 + s2 + s3) + half) >> shift;
  line[2 * step] = (C2 * (s0 - s3) + C6 * (s1 - s2) + half) >> shift;
  line[4 * step] = (C4 * (s0 - s1 - s2 + s3) + half) >> shift;
  line[6 * step] = (C6 * (s0 - s3) - C2 * (s1 - s2) + half) >> shift;
  line[step] = (C1 * d0 + C3 * d1 + C5 * d2 + C7 * d3 + half) >> shift;
  line[3 * step] = (C3 * d0 - C7 * d1 - C1 * d2 - C5 * d3 + half) >> shift;
  line[5 * step] = (C5 * d0 - C1 * d1 + C7 * d2 + C3 * d3 + half) >> shift;
  line[7 * step] = (C7 * d0 - C5 * d1 + C3 * d2 - C1 * d3 + half) >> shift;
}

export function dct(block: Ints): void {
  for (let index = 0; index < 64; index++) block[index] = block[index] - 128;
  for (let row = 0; row < 8; row++) transformLine(block.from(8 * row), 1, 10);
  for (let column = 0; column < 8; column++) transformLine(block.from(column), 8, 13);
}

export function quantize(block: Ints): void {
  for (let index = 0; index < 64; index++) {
    const step = 8 * byteAt(quantizerSteps, index);
    const value = block[index];
    block[index] = (value < 0 ? value - step / 2 : value + step / 2) / step;
  }
}

export function zigzag(block: Ints, ordered: Ints): void {
  for (let index = 0; index < 64; index++) ordered[index] = block[byteAt(zigzagOrder, index)];
}

const END_OF_BLOCK = 0x00, SIXTEEN_ZEROS = 0xf0;

function assignCodes(table: usize, codes: usize): void {
  let symbol = 16;
  let code = 0;
  for (let length = 1; length <= 16; length++, code <<= 1) {
    for (let count = byteAt(table, length - 1); count > 0; count--) {
      store<u32>(codes + 4 * byteAt(table, symbol++), (code++ << 8) | length);
    }
  }
}

function putByte(byte: u8): void {
  const length = load<i32>(outputLength);
  store<u8>(output + length, byte);
  store<i32>(outputLength, length + 1);
}

function putBits(bits: u32, count: i32): void {
  const pending = (load<u32>(pendingBits) << count) | (bits & ((1 << count) - 1));
  let left = load<i32>(pendingCount) + count;
  for (; left >= 8; left -= 8) {
    const byte = u8(pending >> (left - 8));
    putByte(byte);
    if (byte == 0xff) putByte(0);
  }
  store<u32>(pendingBits, pending);
  store<i32>(pendingCount, left);
}

function putSymbol(codes: usize, symbol: i32): void {
  const code = load<u32>(codes + 4 * symbol);
  putBits(code >> 8, code & 0xff);
}

function putCoefficient(codes: usize, zerosBefore: i32, value: i32): void {
  const size = 32 - clz(abs(value));
  putSymbol(codes, (zerosBefore << 4) | size);
  putBits(value < 0 ? value - 1 : value, size);
}

export function huffencode(ordered: Ints): void {
  if (!load<i32>(codesReady)) {
    assignCodes(dcTable, dcCodes);
    assignCodes(acTable, acCodes);
    store<i32>(codesReady, 1);
  }
  putCoefficient(dcCodes, 0, ordered[0] - load<i32>(previousDc));
  store<i32>(previousDc, ordered[0]);
  let zeros = 0;
  for (let index = 1; index < 64; index++) {
    if (ordered[index] == 0) {
      zeros++;
      continue;
    }
    for (; zeros >= 16; zeros -= 16) putSymbol(acCodes, SIXTEEN_ZEROS);
    putCoefficient(acCodes, zeros, ordered[index]);
    zeros = 0;
  }
  if (zeros) putSymbol(acCodes, END_OF_BLOCK);
}
