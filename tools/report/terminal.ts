import { printable } from "../../glue/inspect.js";
import { renderTable } from "../output/table.js";
import type { Block } from "./blocks.js";
import type { Saved } from "./saved.js";
import { viewOf } from "./view.js";

export function renderText(saved: Saved): string {
  return renderBlocks(viewOf(saved, "terminal"))
    .map((line) => `${line}\n`)
    .join("");
}

export function renderBlocks(blocks: readonly Block[]): string[] {
  return blocks.flatMap((block, index) => {
    switch (block.kind) {
      case "heading":
        return [...(index > 0 ? [""] : []), `${printable(block.text)}:`];
      case "text":
      case "warning":
        return printable(block.text);
      case "command":
        return `  ${printable(block.text)}`;
      case "plot":
      case "gantt":
      case "flame":
        return [];
      case "table":
        return renderTable(
          block.columns.map(({ title, align }, at) => ({ title, align, cell: (cells: string[]) => cells[at] })),
          block.rows.map(({ cells }) => cells),
        );
    }
  });
}
