/** Which rows each architecture has. Whatever none of them matches is undefined. */
import type { Architecture } from "../architecture.js";
import { ARM_ENCODINGS } from "./arm.js";
import { V5_ARM_ENCODINGS, V5_CLASSIC_THUMB_ENCODINGS } from "./armv5.js";
import { DSP_ENCODINGS } from "./dsp.js";
import type { Encoding } from "./encoding.js";
import { CLASSIC_THUMB_ENCODINGS, THUMB_ENCODINGS, V5_THUMB_ENCODINGS } from "./thumb.js";
import { V6M_ENCODINGS, V7M_CONTROL_ENCODINGS } from "./thumb2-control.js";
import { V6M_DATA_ENCODINGS, V7M_DATA_ENCODINGS } from "./thumb2-data.js";
import { V7M_TRANSFER_ENCODINGS } from "./thumb2-transfer.js";
import { VFP_ENCODINGS } from "./vfp.js";

/** Thumb state has rows of 16 and of 32 bits. In the latter, the first halfword is the upper one. */
export interface EncodingTable {
  arm: readonly Encoding[];
  thumb: readonly Encoding[];
  thumb32: readonly Encoding[];
}

const V4T_THUMB = [...THUMB_ENCODINGS, ...CLASSIC_THUMB_ENCODINGS];
const V6M = [...THUMB_ENCODINGS, ...V5_THUMB_ENCODINGS, ...V6M_ENCODINGS, ...V6M_DATA_ENCODINGS];
const V7M = [...V6M, ...V7M_DATA_ENCODINGS, ...V7M_TRANSFER_ENCODINGS, ...V7M_CONTROL_ENCODINGS];

export const ENCODINGS: Record<Architecture, EncodingTable> = {
  ARMv4T: table(ARM_ENCODINGS, V4T_THUMB),
  ARMv5TE: table(
    [...ARM_ENCODINGS, ...V5_ARM_ENCODINGS],
    [...V4T_THUMB, ...V5_THUMB_ENCODINGS, ...V5_CLASSIC_THUMB_ENCODINGS],
  ),
  "ARMv6-M": table([], V6M),
  "ARMv7-M": table([], V7M),
  "ARMv7E-M": table([], [...V7M, ...DSP_ENCODINGS, ...VFP_ENCODINGS]),
};

function table(arm: readonly Encoding[], thumb: readonly Encoding[]): EncodingTable {
  const [narrow, wide] = [2, 4].map((size) => thumb.filter(({ sizeBytes }) => sizeBytes === size));
  return { arm, thumb: narrow, thumb32: wide };
}
