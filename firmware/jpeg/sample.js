// The encoder's input files.
import { addGrain, drawScene } from "../inputs/scene.js";

const WIDTH = 166;
const HEIGHT = 96;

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

/** The defaults give sample.bmp. */
export function drawSample({ seed = 0, grain = false } = {}) {
  const scene = drawScene({ width: WIDTH, height: HEIGHT, channels: 1, seed });
  const levels = grain ? addGrain(scene, seed) : scene;
  return encodeBmp({ width: WIDTH, height: HEIGHT }, (x, y) => [levels[y * WIDTH + x]]);
}
