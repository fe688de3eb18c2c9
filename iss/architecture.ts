export type Architecture = "ARMv4T" | "ARMv5TE" | "ARMv6-M" | "ARMv7-M" | "ARMv7E-M";

export function isMProfile(architecture: Architecture): boolean {
  return architecture !== "ARMv4T" && architecture !== "ARMv5TE";
}

/** All that decoding depends on, besides the bits and the state of an IT block. */
export interface DecodeMode {
  architecture: Architecture;
  /** Software switches these on, in CCR or in CP15's control register. */
  trapsUnaligned?: boolean;
  trapsDivision?: boolean;
}
