import type { Encoding } from "./encoding.js";

export const V5_ARM_ENCODINGS: readonly Encoding[] = [];
export const V5_CLASSIC_THUMB_ENCODINGS: readonly Encoding[] = [];
