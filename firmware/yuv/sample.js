// The YUV converter's input files.
import { addGrain, drawScene } from "../inputs/scene.js";

const WIDTH = 352;
const HEIGHT = 288;
const PAN_PIXELS = 12;

/** Planar 4:2:0 in the studio range of BT.601. Each square of four pixels takes the colour of its first. */
function encodeFrame(rgb) {
  const pixels = WIDTH * HEIGHT;
  const frame = new Uint8Array(1.5 * pixels);
  for (let index = 0, square = 0; index < pixels; index++) {
    const [red, green, blue] = [rgb[3 * index], rgb[3 * index + 1], rgb[3 * index + 2]];
    frame[index] = 16.5 + 0.257 * red + 0.504 * green + 0.098 * blue;
    if (index % 2 === 1 || index % (2 * WIDTH) >= WIDTH) continue;
    frame[pixels + square] = 128.5 - 0.148 * red - 0.291 * green + 0.439 * blue;
    frame[1.25 * pixels + square++] = 128.5 + 0.439 * red - 0.368 * green - 0.071 * blue;
  }
  return frame;
}

/** `count` frames from a camera that pans to the right. */
export function drawClip({ seed, grain, count = 21 }) {
  const width = WIDTH + PAN_PIXELS * count;
  const panorama = drawScene({ width, height: HEIGHT, channels: 3, seed });
  const frames = Array.from({ length: count }, (_, frame) => {
    const view = new Uint8Array(3 * WIDTH * HEIGHT);
    for (let y = 0; y < HEIGHT; y++) {
      const start = 3 * (y * width + PAN_PIXELS * frame);
      view.set(panorama.subarray(start, start + 3 * WIDTH), 3 * y * WIDTH);
    }
    return encodeFrame(grain ? addGrain(view, seed + frame) : view);
  });
  return Buffer.concat(frames);
}
