import type { ScheduleOptions } from "../schedule-api.js";
import { writeFully } from "../semihosting/host-streams.js";

/** Where an image's text goes. */
export type Outputs = Required<Pick<ScheduleOptions, "stdout" | "stderr" | "onWarning">>;

export function withHostStreams({
  stdout = (bytes) => writeFully(1, bytes),
  stderr = (bytes) => writeFully(2, bytes),
  onWarning = () => {},
}: ScheduleOptions): Outputs {
  return { stdout, stderr, onWarning };
}
