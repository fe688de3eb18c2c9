import type { PolicyMaker } from "../policy.js";

export const fixedPriority: PolicyMaker = ({ sliceNs }) => ({ rank: ({ priority }) => -priority, sliceNs });
