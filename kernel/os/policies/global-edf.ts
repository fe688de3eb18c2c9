import type { PolicyMaker } from "../policy.js";
import { edf } from "./edf.js";

export const globalEdf: PolicyMaker = (settings) => ({ ...edf(settings), isGlobal: true });
