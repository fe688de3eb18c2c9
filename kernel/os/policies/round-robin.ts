import type { PolicyMaker } from "../policy.js";

export const roundRobin: PolicyMaker = ({ sliceNs = 1e6 }) => ({ rank: () => 0, sliceNs });
