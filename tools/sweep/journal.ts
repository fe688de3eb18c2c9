/** The finished runs of a sweep, in a file that only grows, so that the same command can go on after any ending. */
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { describeFileError } from "../../glue/file-errors.js";
import { InputError } from "../../glue/inspect.js";
import { tell } from "../output/streams.js";
import { digest } from "./identity.js";
import type { Shard } from "./shards.js";

const EXTENSION = /^\.[0-9a-f]{16}\.rows$/;
const MAX_FILE_MIB = 256;

export class Journal {
  private path: string | undefined;
  private hasFailed = false;

  /** Without a file to lie beside, it keeps nothing. */
  constructor(private readonly reportPath?: string) {}

  /** Gives what this very sweep has saved. Another sweep's file has another name, so it is neither read nor lost. */
  open<Entry>(sweepId: string, shard?: Shard): Entry[] {
    const { reportPath } = this;
    if (reportPath === undefined) return [];
    const [folder, name] = [dirname(reportPath), basename(reportPath)];
    const path = (this.path = join(folder, `${name}.${digest([sweepId, shard])}.rows`));
    try {
      for (const other of fs.readdirSync(folder)) {
        if (other === basename(path) || !other.startsWith(name) || !EXTENSION.test(other.slice(name.length))) continue;
        tell(`${join(folder, other)} holds rows of another sweep, or of other inputs; it is not used, and stays`);
      }
      if (!fs.existsSync(path)) return [];
      const stats = fs.statSync(path);
      if (!stats.isFile() || stats.size > MAX_FILE_MIB * 2 ** 20) {
        throw new InputError(`it is not a regular file of at most ${MAX_FILE_MIB} MiB; remove it to start again`);
      }
      return fs
        .readFileSync(path, "utf8")
        .split("\n")
        .flatMap((line) => {
          const [, checksum, json] = /^(\w+) (.*)$/s.exec(line) ?? [];
          return json !== undefined && digest(json) === checksum ? [JSON.parse(json) as Entry] : [];
        });
    } catch (error) {
      const cause = error instanceof InputError ? error.message : describeFileError(error);
      throw new InputError(`cannot read the saved rows in ${path}: ${cause}`);
    }
  }

  add(entry: object): void {
    if (this.path === undefined) return;
    const json = JSON.stringify(entry);
    try {
      // The line break comes first, so that a torn line does not spoil the next.
      fs.appendFileSync(this.path, `\n${digest(json)} ${json}`, { flush: true });
    } catch (error) {
      if (!this.hasFailed) tell(`cannot save rows in ${this.path}: ${describeFileError(error)}; the sweep goes on`);
      this.hasFailed = true;
    }
  }

  get holdsRows(): boolean {
    return this.path !== undefined && fs.existsSync(this.path);
  }

  /** For when the reports of the finished sweep are safe. */
  discard(): void {
    if (this.holdsRows) fs.rmSync(this.path!, { force: true });
  }
}
