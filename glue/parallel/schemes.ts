/** What a thread does while it waits for another: it extends its cores' leads, as far as the scheme allows. */
import type { Kernel } from "../../kernel/sldl/kernel.js";
import type { Scheme } from "../threads/options.js";
import type { SharedCore } from "./shared-core.js";

/** Returns the team's `doSpareWork`. */
export function spareWork(scheme: Scheme, cores: SharedCore[], kernel: Kernel): () => boolean {
  const own = cores.filter(({ isOwn }) => isOwn);
  return () => {
    let laggard: SharedCore | undefined;
    let laggardPs = Infinity;
    for (const core of own) {
      const ps = core.hasStopReady ? core.edges.psUntil(core.processor.cycles) : Infinity;
      if (ps < laggardPs) [laggard, laggardPs] = [core, ps];
    }
    if (!laggard || laggardPs >= allowedPs(scheme, cores, kernel)) return false;
    laggard.lead!.extend();
    return true;
  };
}

/** No stretch starts later than this from the kernel's present. */
function allowedPs(scheme: Scheme, cores: SharedCore[], { roundedNowPs }: Kernel): number {
  if (scheme.kind === "static") return scheme.quantumPs - (roundedNowPs % scheme.quantumPs);
  return scheme.kind === "dynamic" ? Math.min(...cores.map(psUntilAnnouncedTurn)) : Infinity;
}

function psUntilAnnouncedTurn(core: SharedCore): number {
  const { lead } = core;
  if (lead === undefined || lead.kind === "none") return core.psUntilTurn;
  if (lead.isOpen) return Infinity;
  return core.edges.psUntil(lead.furthestStop!.cycles);
}
