// The three applications of the hybrid-ISS paper, and their inputs.
import { drawAlbum } from "../image/sample.js";
import { drawSample } from "../jpeg/sample.js";
import { drawClip } from "../yuv/sample.js";

/** The kinds share no landscape, so that what is learnt from one is a fair guess at the other. */
export const KINDS = { smooth: { seed: 0, grain: false }, noisy: { seed: 1000, grain: true } };

export const APPLICATIONS = {
  image: {
    stages: ["black_and_white", "night_view", "mirror", "flip_horizontally", "flip_vertically", "blur"],
    inputExtension: "ppm",
    outputExtension: "ppm",
    draw: drawAlbum,
  },
  yuv: {
    stages: ["yuv_to_rgb", "negative", "rgb_to_yuv"],
    inputExtension: "yuv",
    outputExtension: "yuv",
    draw: drawClip,
  },
  jpeg: {
    stages: ["readblock", "dct", "quantize", "zigzag", "huffencode"],
    inputExtension: "bmp",
    outputExtension: "jpg",
    draw: drawSample,
  },
};
