/** A memory and a test bench, for driving the bus and devices through their ports. */
import { AddressMap } from "../../../kernel/hardware/bus/address-map.js";
import { Bus } from "../../../kernel/hardware/bus/bus.js";
import type { DeviceModel } from "../../../kernel/hardware/device-api.js";
import { Device } from "../../../kernel/hardware/device.js";
import { NO_WAITS, Payload, type Response, type Target } from "../../../kernel/hardware/transport.js";
import { Kernel, longDelay } from "../../../kernel/sldl/kernel.js";

export const US = 1_000_000;

export function payloadOf(fields: Partial<Payload>, items: number[] = []): Payload {
  const payload = Object.assign(new Payload(), fields);
  payload.data.set(items);
  return payload;
}

export class Memory implements Target {
  readonly name = "memory";
  readonly bytes: Buffer;
  readonly direct = { read: (offset: number, length: number) => this.bytes.subarray(offset, offset + length) };
  /** Writes from here on fail. */
  romOffset = Infinity;
  onAccess = (): void => {};

  constructor(
    readonly sizeBytes: number,
    readonly waits = NO_WAITS,
  ) {
    this.bytes = Buffer.alloc(sizeBytes);
  }

  access(offset: number, writes: boolean, { data, widthBytes }: Payload, beat: number): Response {
    this.onAccess();
    if (!writes) data[beat] = this.bytes.readUIntLE(offset, widthBytes);
    else if (offset >= this.romOffset) return "command-error";
    else this.bytes.writeUIntLE((data[beat] >>> 0) % 256 ** widthBytes, offset, widthBytes);
    return "ok";
  }
}

/** One device. It and its bus run at 1 MHz, and as a master it sees 4 KiB of memory at 0. */
export class Bench {
  readonly kernel = new Kernel();
  readonly bus = new Bus(this.kernel, { clockHz: 1e6, level: "transaction", arbitration: "priority" });
  readonly map = new AddressMap();
  readonly memory = new Memory(0x1000);
  readonly device: Device;
  /** The console's two sides, and when it was asked for a line. */
  printed = "";
  readonly lines: string[] = [];
  readonly askedAtUs: number[] = [];
  private readonly drivers = new Map<number, (high: boolean) => void>();

  constructor(model: DeviceModel, { cores = [0], options = {} } = {}) {
    const { kernel, map, lines, askedAtUs } = this;
    map.add(0, this.memory);
    this.device = new Device(model, {
      name: "dut",
      kernel,
      sizeBytes: model.sizeBytes ?? 0x1000,
      clockHz: 1e6,
      waits: NO_WAITS,
      options,
      cores,
      addMaster: () => this.bus.addMaster("dut", map),
      console: {
        write: (byte) => (this.printed += String.fromCharCode(byte)),
        *readLine() {
          askedAtUs.push(kernel.roundedNowPs / US);
          yield 0;
          return Buffer.from(lines.shift() ?? "");
        },
      },
      fault(message) {
        throw new Error(`fault: ${message}`);
      },
    });
  }

  get nowUs(): number {
    return Number(this.kernel.nowPs) / US;
  }

  read(offset: number, core = 0, widthBytes = 4): number {
    const payload = payloadOf({ core, widthBytes });
    this.device.access(offset, false, payload, 0);
    return payload.data[0] >>> 0;
  }

  write(offset: number, value: number, core = 0, widthBytes = 4): void {
    this.device.access(offset, true, payloadOf({ core, widthBytes }, [value]), 0);
  }

  readIds(firstOffset: number, count: number): number[] {
    return Array.from({ length: count }, (_, index) => this.read(firstOffset + 4 * index));
  }

  isHigh(output = "irq"): boolean {
    return this.device.outputWire(output).high;
  }

  drive(input: number, high: boolean): void {
    if (!this.drivers.has(input)) this.drivers.set(input, this.device.inputWire(input).addDriver());
    this.drivers.get(input)!(high);
  }

  pulse(input: number): void {
    this.drive(input, true);
    this.drive(input, false);
  }

  runToUs(timeUs: number): void {
    const timePs = BigInt(Math.round(timeUs * US));
    this.kernel.spawn("bench", longDelay(timePs - this.kernel.nowPs));
    this.kernel.run(timePs);
  }

  /** Runs until nothing is scheduled, and returns the time of the last activity. */
  runOut(): number {
    this.kernel.run();
    return this.nowUs;
  }
}
