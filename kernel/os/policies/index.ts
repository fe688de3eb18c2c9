import type { PolicyMaker } from "../policy.js";
import { deadlineMonotonic } from "./deadline-monotonic.js";
import { edf } from "./edf.js";
import { fifo } from "./fifo.js";
import { fixedPriority } from "./fixed-priority.js";
import { globalEdf } from "./global-edf.js";
import { pfair } from "./pfair.js";
import { rateMonotonic } from "./rate-monotonic.js";
import { roundRobin } from "./round-robin.js";

export const POLICIES: Record<string, PolicyMaker> = {
  "fixed-priority": fixedPriority,
  "rate-monotonic": rateMonotonic,
  "deadline-monotonic": deadlineMonotonic,
  fifo,
  "round-robin": roundRobin,
  edf,
  "global-edf": globalEdf,
  pfair,
};
