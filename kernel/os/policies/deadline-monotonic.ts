import type { PolicyMaker } from "../policy.js";

export const deadlineMonotonic: PolicyMaker = ({ sliceNs }) => ({
  rank: ({ relativeDeadlineNs }) => relativeDeadlineNs,
  tieBreak: ({ priority }) => -priority,
  sliceNs,
});
