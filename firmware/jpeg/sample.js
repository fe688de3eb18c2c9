// Draws sample.bmp: the sun and clouds over two ridges, mirrored in a lake.

const WIDTH = 166;
const HEIGHT = 96;
const SHORE_Y = 68;

/** A repeatable value from 0 to 1 for each grid point. */
function scatter(x, y) {
  let hash = Math.imul(x, 0x2f6b4a27) ^ Math.imul(y + 1, 0x51ed270b);
  hash = Math.imul(hash ^ (hash >>> 15), 0x3c6ef373);
  return ((hash ^ (hash >>> 13)) & 0xffff) / 0xffff;
}

const blend = (from, to, share) => from + (to - from) * Math.min(1, Math.max(0, share));

function noise(x, y) {
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const along = (row) => blend(scatter(left, row), scatter(left + 1, row), x - left);
  return blend(along(top), along(top + 1), y - top);
}

const texture = (x, y) => (4 * noise(x, y) + 2 * noise(2 * x, 2 * y) + noise(4 * x, 4 * y)) / 7;

function land(x, y) {
  if (y > 44 + 26 * texture(x / 22, 9)) return 20 + 70 * texture(x / 3, y / 3);
  if (y > 14 + 46 * texture(x / 30, 3)) return 70 + 80 * texture((x + y) / 9, y / 7);
  const sky = blend(150 + y, 245, 3 * texture(x / 28, y / 7) - 1.5);
  return blend(255, sky, ((x - 124) * (x - 124) + (y - 17) * (y - 17) - 64) / 40);
}

function scene(x, y) {
  if (y < SHORE_Y) return land(x, y);
  return 20 + 0.7 * land(x + 6 * noise(x / 12, y), SHORE_Y - 2 * (y - SHORE_Y));
}

/** A BMP file from a function that gives each pixel's bytes: one index into a grey palette, or blue, green, red. */
export function encodeBmp({ width, height, topDown = false }, pixelAt) {
  const pixelBytes = pixelAt(0, 0).length;
  const rowBytes = (width * pixelBytes + 3) & ~3;
  const colours = pixelBytes === 1 ? 256 : 0;
  const pixelsOffset = 54 + 4 * colours;
  const file = Buffer.alloc(pixelsOffset + rowBytes * height);
  file.write("BM");
  file.writeUInt32LE(file.length, 2);
  file.writeUInt32LE(pixelsOffset, 10);
  file.writeUInt32LE(40, 14);
  file.writeInt32LE(width, 18);
  file.writeInt32LE(topDown ? -height : height, 22);
  file.writeUInt16LE(1, 26);
  file.writeUInt16LE(8 * pixelBytes, 28);
  for (let level = 0; level < colours; level++) file.writeUInt32LE(level * 0x010101, 54 + 4 * level);
  for (let y = 0; y < height; y++) {
    const rowOffset = pixelsOffset + rowBytes * (topDown ? y : height - 1 - y);
    for (let x = 0; x < width; x++) file.set(pixelAt(x, y), rowOffset + x * pixelBytes);
  }
  return file;
}

export function drawSample() {
  return encodeBmp({ width: WIDTH, height: HEIGHT }, (x, y) => [Math.round(scene(x, y))]);
}
