/** A call that runs both ways must reach the host once. The first way's semihosting calls are replayed to the second. */
import { GuestFault } from "../../../iss/errors.js";
import type { TargetMemory } from "../../../iss/memory/memory.js";
import { Operation } from "../../semihosting/operations.js";
import { readFields, readUntilNull } from "../../semihosting/parameters.js";
import type { SemihostResult } from "../../semihosting/semihost.js";

const MAX_SHOWN_BYTES = 60;
const NAMES = new Map<number, string>(Object.entries(Operation).map(([name, number]) => [number, name]));
/** They change nothing on the host, and answer the same every time. */
const REPEATABLE: number[] = [Operation.commandLine, Operation.heapInfo, Operation.temporaryName];
const EXITS: number[] = [Operation.exit, Operation.exitExtended];

interface Request {
  name: string;
  /** Without addresses, which differ between the two ways. */
  values: number[];
  text?: Uint8Array;
}

interface Entry {
  request: Request;
  result: SemihostResult;
  /** What the host wrote to the guest's buffer. */
  reply?: Uint8Array;
}

export class HostCallLog {
  private readonly entries: Entry[] = [];
  private replayed: number | undefined = undefined;

  /** Unless it is `strict`, the second way may make further calls after those of the first. */
  constructor(
    private readonly memory: TargetMemory,
    private readonly strict: boolean,
    private readonly difference: (what: string, own: string, equivalent: string) => GuestFault,
  ) {}

  startReplay(): void {
    this.replayed = 0;
  }

  call(operation: number, parameter: number, live: () => SemihostResult): SemihostResult {
    if (REPEATABLE.includes(operation)) return live();
    const request = this.requestOf(operation, parameter);
    if (this.replayed === undefined) {
      // The guest only exits once the second way gets there.
      const result: SemihostResult = EXITS.includes(operation) ? { kind: "exit", status: 0 } : live();
      if (result.kind !== "wait")
        this.entries.push({ request, result, reply: this.replyOf(operation, parameter, result) });
      return result;
    }
    const entry = this.entries.at(this.replayed);
    if (!entry && !this.strict) return live();
    if (!entry || !isSame(entry.request, request)) throw this.mismatch(request, entry?.request);
    this.replayed++;
    if (entry.reply) this.memory.write(this.bufferOf(operation, parameter), entry.reply);
    return EXITS.includes(operation) ? live() : entry.result;
  }

  requireAllReplayed(): void {
    const entry = this.entries.at(this.replayed!);
    if (entry) throw this.mismatch(undefined, entry.request);
  }

  private mismatch(own: Request | undefined, equivalent: Request | undefined): GuestFault {
    return this.difference(`semihosting call ${this.replayed! + 1}`, describe(own), describe(equivalent));
  }

  private requestOf(operation: number, parameter: number): Request {
    const { memory } = this;
    const name = NAMES.get(operation) ?? `operation ${operation}`;
    const fields = (count: number): number[] => readFields(memory, parameter, count);
    const copy = (address: number, lengthBytes: number): Uint8Array => memory.read(address, lengthBytes).slice();
    switch (operation) {
      case Operation.write:
        return { name, values: fields(1), text: copy(fields(2)[1], fields(3)[2]) };
      case Operation.writeC:
        return { name, values: [], text: copy(parameter, 1) };
      case Operation.write0:
        return { name, values: [], text: readUntilNull(memory, parameter).slice() };
      case Operation.open:
        return { name, values: [fields(2)[1]], text: copy(fields(1)[0], fields(3)[2]) };
      case Operation.remove:
      case Operation.rename:
      case Operation.system:
        return { name, values: [], text: copy(fields(1)[0], fields(2)[1]) };
      case Operation.read:
        return { name, values: [fields(1)[0], fields(3)[2]] };
      case Operation.seek:
      case Operation.exitExtended:
        return { name, values: fields(2) };
      case Operation.close:
      case Operation.isError:
      case Operation.isTty:
      case Operation.fileLength:
        return { name, values: fields(1) };
      default:
        return { name, values: operation === Operation.exit ? [parameter] : [] };
    }
  }

  private replyOf(operation: number, parameter: number, result: SemihostResult): Uint8Array | undefined {
    if (result.kind !== "return" || (operation !== Operation.read && operation !== Operation.elapsed)) return undefined;
    const lengthBytes = operation === Operation.read ? readFields(this.memory, parameter, 3)[2] - result.value : 8;
    return this.memory.read(this.bufferOf(operation, parameter), Math.max(0, lengthBytes)).slice();
  }

  private bufferOf(operation: number, parameter: number): number {
    return operation === Operation.read ? readFields(this.memory, parameter, 2)[1] : parameter;
  }
}

function isSame(left: Request, right: Request): boolean {
  const sameText = Buffer.compare(left.text ?? new Uint8Array(), right.text ?? new Uint8Array()) === 0;
  return sameText && left.name === right.name && left.values.join() === right.values.join();
}

function describe(request: Request | undefined): string {
  if (!request) return "none";
  const { name, values, text } = request;
  const shown = text && JSON.stringify(Buffer.from(text.subarray(0, MAX_SHOWN_BYTES)).toString("latin1"));
  return `${name}(${[...values, ...(shown ? [shown + (text.length > MAX_SHOWN_BYTES ? "..." : "")] : [])].join(", ")})`;
}
