import type { PolicyMaker } from "../policy.js";

/** Tasks without a period come last, by their priorities. */
export const rateMonotonic: PolicyMaker = ({ sliceNs }) => ({
  rank: ({ periodNs }) => periodNs,
  tieBreak: ({ priority }) => -priority,
  sliceNs,
});
