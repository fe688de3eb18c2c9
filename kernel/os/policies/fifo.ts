import type { PolicyMaker } from "../policy.js";

export const fifo: PolicyMaker = () => ({ rank: ({ releaseNs }) => releaseNs, isDynamic: true, preempts: false });
