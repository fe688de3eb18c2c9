/** The services of a task whose code runs apart from the OS, and which of them it need not wait for. */
import type { Call } from "../../../kernel/os/task.js";
import type { ServiceName } from "./protocol.js";

export interface Request extends Call {
  service: ServiceName;
  args: unknown[];
  isLast: boolean;
}

type Foreseen = { result: unknown } | undefined;

const nothing = (): Foreseen => ({ result: undefined });
const unknown = (): Foreseen => undefined;

/** Code stops at a service whose result depends on others, and at one that waits for what may never happen. */
const FORESIGHT: Record<ServiceName, (...args: never[]) => Foreseen> = {
  lock: nothing,
  unlock: nothing,
  give: nothing,
  resume: nothing,
  fork: nothing,
  startTimer: nothing,
  stopTimer: nothing,
  send: () => ({ result: true }),
  write: (_: number, value: number) => ({ result: value >>> 0 }),
  sleep: (ns?: number) => (ns === undefined ? unknown() : nothing()),
  now: unknown,
  read: unknown,
  receive: unknown,
  take: unknown,
  meet: unknown,
  join: unknown,
  waitForInterrupt: unknown,
};

export function foresee({ service, args }: Request): Foreseen {
  return FORESIGHT[service](...(args as never[]));
}

/** They take the place of a kit's services. */
export const SERVICE_REQUESTS = Object.fromEntries(
  (Object.keys(FORESIGHT) as ServiceName[]).map((service) => {
    const name = service === "read" || service === "write" ? "bus" : service;
    return [service, (...args: unknown[]): Request => ({ name, service, args, isLast: false, run() {} })];
  }),
) as Record<ServiceName, () => Request>;
