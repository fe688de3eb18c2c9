import type { PeripheralReport, UnmappedReport } from "../../glue/api.js";
import { hex32 } from "../../glue/inspect.js";
import { formatCount } from "../output/format.js";
import { type Block, table, text } from "./blocks.js";

export function peripheralView({ unmapped, unlistedAccesses, polls }: PeripheralReport): Block[] {
  const addresses = table<UnmappedReport>(
    [
      { title: "unmapped address", cell: ({ address }) => hex32(address) },
      { title: "reads", cell: ({ reads }) => formatCount(reads) },
      { title: "writes", cell: ({ writes }) => formatCount(writes) },
      {
        title: "first used by",
        cell: ({ function: name = "-", core }) => (core === undefined ? name : `${name} (${core})`),
        align: "left",
      },
    ],
    unmapped,
  );
  return [
    ...(unmapped.length > 0 ? [addresses] : []),
    ...(unlistedAccesses > 0 ? [text(`Accesses to further addresses: ${formatCount(unlistedAccesses)}`)] : []),
    ...polls.map(({ hint }) => text(hint)),
  ];
}
