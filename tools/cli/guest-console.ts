import type { LoadOptions, RunOptions } from "../../glue/api.js";
import { writeFully } from "../../glue/semihosting/host-streams.js";
import { counted, formatSeconds } from "../output/format.js";
import { ProgressLine } from "../output/progress.js";
import { tell, writeStderr } from "../output/streams.js";

const newline = 0x0a;

/** Shares this process's streams between a guest and Tandem, so that neither writes into a line of the other. */
export class GuestConsole {
  private readonly progress: ProgressLine;
  /** By file descriptor. */
  private readonly lineIsOpen = { 1: false, 2: false };
  private shownCycles = 0;

  constructor(quiet: boolean) {
    this.progress = new ProgressLine(!quiet);
  }

  readonly streams: LoadOptions = {
    stdin: "inherit",
    stdout: (bytes) => this.write(1, bytes),
    stderr: (bytes) => this.write(2, bytes),
    onWarning: (text) => {
      this.startLine();
      tell(text);
    },
  };

  readonly onProgress: RunOptions["onProgress"] = ({ cycles, hostSeconds }) => {
    // A guest whose clock stands still is waiting for what the user types.
    if (cycles === this.shownCycles) this.progress.clear();
    else this.showProgress(`${counted(cycles, "cycle")} in ${formatSeconds(hostSeconds)}`);
    this.shownCycles = cycles;
  };

  showProgress(text: string): void {
    if (this.isInGuestLine()) this.progress.clear();
    else this.progress.show(`tandem: ${text}; Ctrl-C stops`);
  }

  endProgress(): void {
    this.progress.clear();
  }

  /** Makes stderr ready for a line of Tandem's. */
  startLine(): void {
    this.progress.clear();
    if (!this.isInGuestLine()) return;
    writeStderr("\n");
    this.lineIsOpen[2] = false;
    if (process.stdout.isTTY) this.lineIsOpen[1] = false;
  }

  /** The lines that set text of Tandem's apart from what the guest left on stdout. */
  separatorOnStdout(): string[] {
    return this.lineIsOpen[1] ? [""] : [];
  }

  private isInGuestLine(): boolean {
    return this.lineIsOpen[2] || (this.lineIsOpen[1] && process.stdout.isTTY && process.stderr.isTTY);
  }

  private write(fd: 1 | 2, bytes: Uint8Array): void {
    this.progress.clear();
    this.lineIsOpen[fd] = bytes.at(-1) !== newline;
    writeFully(fd, bytes);
  }
}
