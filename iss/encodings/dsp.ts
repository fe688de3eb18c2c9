import type { Encoding } from "./encoding.js";

export const DSP_ENCODINGS: readonly Encoding[] = [];
