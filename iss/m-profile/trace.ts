/** The DWT's cycle counter, and the ITM, whose port 0 is a console. They start as a debugger would have left them. */
import { plainRegister, type RegisterMap } from "./private-bus.js";

const TRACE_ENABLED = 1 << 24;
const DEMCR_BITS = 0x010f07f1;
/** DWT_CTRL: no comparators, trace packets, triggers or profiling counters. */
const ONLY_CYCLE_COUNTER = 0x0d000000;
const PORTS = 32;

export class Trace {
  private demcr = TRACE_ENABLED;
  private counterEnabled = 0;
  /** As it was at `sinceCycles`. */
  private count = 0;
  private sinceCycles = 0;
  private readonly itm = { enabledPorts: 1, control: 1 };

  constructor(private readonly print: (bytes: Uint8Array) => void) {}

  registers(): RegisterMap {
    const { itm } = this;
    const affectingCount = (read: (cycles: number) => number, write: (value: number) => void): RegisterMap[number] => ({
      read,
      write: (value, cycles) => {
        [this.count, this.sinceCycles] = [this.countAt(cycles), cycles];
        write(value);
      },
    });
    const inItm = (name: keyof typeof itm, mask: number): RegisterMap[number] =>
      plainRegister(
        mask,
        () => itm[name],
        (value) => (itm[name] = value),
      );
    const map: RegisterMap = {
      0xe000edfc: affectingCount(
        () => this.demcr,
        (value) => (this.demcr = value & DEMCR_BITS),
      ),
      0xe0001000: affectingCount(
        () => ONLY_CYCLE_COUNTER | this.counterEnabled,
        (value) => (this.counterEnabled = value & 1),
      ),
      0xe0001004: {
        ...affectingCount(
          (cycles) => this.countAt(cycles),
          (value) => (this.count = value),
        ),
        foresee: (cycles, untilCycles) => {
          const count = this.countAt(cycles) >>> 0;
          return [count, count + (this.counts ? untilCycles - cycles : 0)];
        },
      },
      0xe0000e00: { ...inItm("enabledPorts", -1), allowsUnprivileged: (writes) => !writes },
      0xe0000e80: { ...inItm("control", 0x007f0f1f), allowsUnprivileged: (writes) => !writes },
    };
    // A port reads as 1 when it has room, which is always.
    for (let port = 0; port < PORTS; port++)
      map[0xe0000000 + 4 * port] = { read: () => 1, allowsUnprivileged: () => true };
    map[0xe0000000] = {
      ...map[0xe0000000],
      write: (value) => this.send(value),
      actsOnOnes: true,
      isSeenByOthers: true,
    };
    return map;
  }

  private get counts(): boolean {
    return this.counterEnabled === 1 && (this.demcr & TRACE_ENABLED) !== 0;
  }

  private countAt(cycles: number): number {
    return this.counts ? (this.count + (cycles - this.sinceCycles)) | 0 : this.count;
  }

  /** Programs also write single characters as words, so the zero bytes at the top are left out. */
  private send(value: number): void {
    const { enabledPorts, control } = this.itm;
    if ((enabledPorts & control & 1) === 0 || (this.demcr & TRACE_ENABLED) === 0) return;
    const length = Math.max(1, 4 - (Math.clz32(value) >> 3));
    this.print(Uint8Array.from({ length }, (_, index) => value >>> (8 * index)));
  }
}
