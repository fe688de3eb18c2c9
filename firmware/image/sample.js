// The image processor's input files.
import { addGrain, drawScene } from "../inputs/scene.js";

const WIDTH = 192;
const HEIGHT = 144;

/** A PPM file of `count` different pictures. */
export function drawAlbum({ seed, grain, count = 12 }) {
  const pictures = Array.from({ length: count }, (_, index) => {
    const scene = drawScene({ width: WIDTH, height: HEIGHT, channels: 3, seed: seed + index });
    return [Buffer.from(`P6\n${WIDTH} ${HEIGHT}\n255\n`), grain ? addGrain(scene, seed + index) : scene];
  });
  return Buffer.concat(pictures.flat());
}
