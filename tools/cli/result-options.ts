/** The options that `sweep`, `schedule`, `profile` and `report` share. */
import { type Command, Option } from "commander";
import { InputError } from "../../glue/inspect.js";
import { print } from "../output/streams.js";
import { type Format, FORMATS, isProfileFormat, loadRenderer } from "../report/formats.js";
import type { Saved } from "../report/saved.js";
import { valueOption } from "./options.js";

export interface ResultFlags {
  /** In percent. */
  maxError?: number;
  format: Format;
}

export function addResultOptions(command: Command, formats?: Format[]): Command {
  const maxErrorHelp = "recommend the fastest row within this cycle error, such as 1%";
  return command
    .addOption(valueOption("--max-error <percent>", maxErrorHelp, parsePercent))
    .addOption(formatOption(formats));
}

export function formatOption(formats: Format[] = FORMATS.filter((format) => !isProfileFormat(format))): Option {
  return new Option("--format <format>", "what goes to stdout").choices(formats).default("table");
}

export async function printResults(saved: Saved, format: Format): Promise<void> {
  print((await loadRenderer(format))(saved).split("\n").slice(0, -1));
}

function parsePercent(text: string): number {
  const percent = Number(/^±?((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*%?$/i.exec(text.trim())?.[1]);
  if (Number.isFinite(percent)) return percent;
  throw new InputError(`"${text}" is not a percentage, such as 1% or 0.05%`);
}
