import { InputError } from "../../../iss/errors.js";
import type { Advance } from "../../../kernel/os/model.js";
import { quote, suggest } from "../../typed-file/suggest.js";
import { parsePositiveNs } from "../../units.js";

const MODES = ["exact", "conventional", "predictive", "atga", "live"];
const PREDICTIVE_GRANULARITY_NS = 1000;

export function parseAdvance(text: string): Advance {
  const [, mode, detail] = /^(.*?)(?:\s*:\s*(.*))?$/s.exec(text.trim()) as (string | undefined)[];
  switch (mode) {
    case "exact":
      if (detail !== undefined) throw new InputError("exact has no options");
      return { mode };
    case "conventional":
      if (detail === undefined) throw new InputError("conventional needs a granularity, such as conventional:10us");
      return { mode, granularityNs: parsePositiveNs(detail) };
    case "predictive":
      return { mode, granularityNs: detail === undefined ? PREDICTIVE_GRANULARITY_NS : parsePositiveNs(detail) };
    case "live":
      return detail === undefined ? { mode } : { mode, stepNs: parsePositiveNs(detail) };
    case "atga":
      return parseAtga(detail?.split(",") ?? []);
    default:
      throw new InputError(`unknown mode ${quote(mode!)}; ${suggest(mode!, MODES)}`);
  }
}

function parseAtga(options: string[]): Advance {
  let accumulates = true;
  let granularityNs: number | undefined;
  for (const option of options) {
    const [, key, value] = /^\s*(\w+)\s*=\s*(.*?)\s*$/.exec(option) ?? [];
    if (key === "fallback") granularityNs = value === "event" ? undefined : parsePositiveNs(value);
    else if (key === "accumulate" && (value === "on" || value === "off")) accumulates = value === "on";
    else throw new InputError(`${quote(option)} is not fallback=event, fallback=TIME, accumulate=on or accumulate=off`);
  }
  return { mode: "atga", accumulates, ...(granularityNs !== undefined && { granularityNs }) };
}
