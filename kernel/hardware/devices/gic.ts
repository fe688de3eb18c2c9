/** The registers of Arm's Generic Interrupt Controller, version 1, without the security extensions. */
import type { DeviceKit, DeviceModel } from "../device-api.js";
import { CpuInterface } from "./gic-cpu-interface.js";
import {
  BANKED_COUNT,
  Distributor,
  INTERRUPT_COUNT,
  setBit,
  slotOf,
  SOFTWARE_COUNT,
  WORD_COUNT,
  wordOf,
} from "./gic-distributor.js";
import { addIdRegisters, numberedOutputs, PRIMECELL_ID, readOptions } from "./parts.js";

const MAX_CORES = 8;
const DISTRIBUTOR = 0x1000;
const ARM_IMPLEMENTER = 0x43b;

type Read = (core: number) => number;
type Write = (value: number, core: number, lanes: number) => void;

class Gic {
  private readonly distributor: Distributor;
  private readonly cpus: CpuInterface[];

  constructor(private readonly device: DeviceKit) {
    const distributor = (this.distributor = new Distributor(device.coreCount));
    this.cpus = numberedOutputs(device.coreCount).map(
      (name, core) => new CpuInterface(distributor, core, device.output(name)),
    );
    device.onInput((id, high) => {
      distributor.setLine(id, high);
      this.update();
    });
    this.addCpuInterface();
    this.addDistributor();
    for (let word = 0; word < WORD_COUNT; word++) this.addBitSets(word);
    this.addFields();
  }

  private update(): void {
    for (const cpu of this.cpus) cpu.updateIrq();
  }

  /** A master that is no core sees what core 0 sees. */
  private add(name: string, offset: number, read: Read | undefined, write?: Write): void {
    this.device.register(name, {
      offset,
      access: read === undefined ? "wo" : write === undefined ? "ro" : "rw",
      onRead: (core) => read!(Math.max(0, core)),
      onWrite: (value, core, lanes) => {
        write!(value, Math.max(0, core), lanes);
        this.update();
      },
    });
  }

  private addCpuInterface(): void {
    const { cpus } = this;
    const addSetting = (
      name: string,
      offset: number,
      key: "control" | "priorityMask" | "binaryPoint",
      mask: number,
    ): void =>
      this.add(
        name,
        offset,
        (core) => cpus[core][key],
        (value, core, lanes) => (cpus[core][key] = ((cpus[core][key] & ~lanes) | value) & mask),
      );
    addSetting("ICCICR", 0x00, "control", 1);
    addSetting("ICCPMR", 0x04, "priorityMask", 0xff);
    addSetting("ICCBPR", 0x08, "binaryPoint", 7);
    this.add("ICCIAR", 0x0c, (core) => {
      const answer = cpus[core].acknowledge();
      this.update();
      return answer;
    });
    this.add("ICCEOIR", 0x10, undefined, (value, core) => cpus[core].complete(value & 0x3ff));
    this.add("ICCRPR", 0x14, (core) => cpus[core].runningPriority);
    this.add("ICCHPIR", 0x18, (core) => cpus[core].highestPending);
    this.add("ICCIIDR", 0xfc, () => (1 << 16) | ARM_IMPLEMENTER);
  }

  private addDistributor(): void {
    const { distributor } = this;
    this.add(
      "ICDDCR",
      DISTRIBUTOR,
      () => Number(distributor.forwards),
      (value, _, lanes) => {
        if (lanes & 1) distributor.forwards = (value & 1) !== 0;
      },
    );
    this.add("ICDICTR", DISTRIBUTOR + 0x004, () => ((distributor.coreCount - 1) << 5) | (WORD_COUNT - 1));
    this.add("ICDIIDR", DISTRIBUTOR + 0x008, () => ARM_IMPLEMENTER);
    this.add("ICDSGIR", DISTRIBUTOR + 0xf00, undefined, (value, core) => {
      const targetsByFilter = [value >> 16, ~(1 << core), 1 << core, 0];
      distributor.send(value & 0xf, core, targetsByFilter[(value >> 24) & 3]);
    });
    addIdRegisters(this.device, DISTRIBUTOR + 0x1000, [0x04, 0, 0, 0, 0x90, 0xb3, 0x1b, 0, ...PRIMECELL_ID]);
  }

  private addBitSets(word: number): void {
    const { distributor } = this;
    const base = DISTRIBUTOR + 4 * word;
    // Software interrupts are always enabled, and only ICDSGIR makes them pending.
    const writable = word === 0 ? -1 << SOFTWARE_COUNT : -1;
    const addPair = (setName: string, clearName: string, offset: number, bits: Int32Array, read: Read): void => {
      this.add(setName + word, offset, read, (value, core) => (bits[wordOf(core, word)] |= value & writable));
      this.add(
        clearName + word,
        offset + 0x80,
        read,
        (value, core) => (bits[wordOf(core, word)] &= ~(value & writable)),
      );
    };
    const { enabled, latched, active } = distributor;
    addPair("ICDISER", "ICDICER", base + 0x100, enabled, (core) => enabled[wordOf(core, word)]);
    addPair("ICDISPR", "ICDICPR", base + 0x200, latched, (core) => distributor.pendingIn(wordOf(core, word)));
    this.add(`ICDABR${word}`, base + 0x300, (core) => active[wordOf(core, word)]);
  }

  private addFields(): void {
    const { priorities, edgeTriggered, routed, coreCount } = this.distributor;
    this.addFieldArray("ICDIPR", 0x400, 8, {
      get: (core, id) => priorities[slotOf(core, id)],
      set: (core, id, priority) => (priorities[slotOf(core, id)] = priority),
    });
    this.addFieldArray("ICDICFR", 0xc00, 2, {
      get: (core, id) => ((edgeTriggered[wordOf(core, id >> 5)] >> id) & 1) << 1,
      set: (core, id, field) => setBit(edgeTriggered, slotOf(core, id), id < SOFTWARE_COUNT || (field & 2) !== 0),
    });
    if (coreCount === 1) return;
    this.addFieldArray("ICDIPTR", 0x800, 8, {
      get: (core, id) =>
        id < BANKED_COUNT
          ? 1 << core
          : routed.reduce((all, bits, each) => all | (((bits[id >> 5] >> id) & 1) << each), 0),
      set: (_, id, targets) => {
        if (id >= BANKED_COUNT) routed.forEach((bits, each) => setBit(bits, id, ((targets >> each) & 1) !== 0));
      },
    });
  }

  /** Registers that pack a field for each interrupt. */
  private addFieldArray(
    name: string,
    offset: number,
    fieldBits: number,
    field: { get(core: number, id: number): number; set(core: number, id: number, value: number): void },
  ): void {
    for (let index = 0; index < WORD_COUNT * fieldBits; index++) {
      const idAt = (shift: number): number => (32 * index + shift) / fieldBits;
      const read: Read = (core) => {
        let value = 0;
        for (let shift = 0; shift < 32; shift += fieldBits) value |= field.get(core, idAt(shift)) << shift;
        return value;
      };
      this.add(name + index, DISTRIBUTOR + offset + 4 * index, read, (value, core, lanes) => {
        for (let shift = 0; shift < 32; shift += fieldBits) {
          if ((lanes >> shift) & 1) field.set(core, idAt(shift), (value >> shift) & ((1 << fieldBits) - 1));
        }
      });
    }
  }
}

export const gic: DeviceModel = {
  sizeBytes: 0x2000,
  inputs: [SOFTWARE_COUNT, INTERRUPT_COUNT - 1],
  outputs: numberedOutputs,
  build(device) {
    readOptions(device, {});
    if (device.coreCount > MAX_CORES) {
      throw new Error(`a gic serves up to ${MAX_CORES} cores, not ${device.coreCount}; a light-gic serves any number`);
    }
    new Gic(device);
  },
};
