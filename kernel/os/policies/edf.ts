import type { PolicyMaker } from "../policy.js";

export const edf: PolicyMaker = ({ sliceNs }) => ({ rank: ({ deadlineNs }) => deadlineNs, isDynamic: true, sliceNs });
