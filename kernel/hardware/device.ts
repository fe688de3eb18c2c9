/** An instance of a device model: a target of the bus, with interrupt wires. See docs/devices.md. */
import { Edges, type Kernel } from "../sldl/kernel.js";
import type { Master } from "./bus/bus.js";
import type { DeviceClock, DeviceConsole, DeviceKit, DeviceMaster, DeviceModel } from "./device-api.js";
import { BurstMaster } from "./device-master.js";
import { RegisterFile } from "./register-file.js";
import type { Payload, Response, Target, WaitStates } from "./transport.js";
import { Wire } from "./wire.js";

export interface DeviceSetup {
  name: string;
  kernel: Kernel;
  sizeBytes: number;
  clockHz: number;
  waits: WaitStates;
  options: Record<string, unknown>;
  /** The platform's numbers of the cores that can reach it. Hooks get the index in this list. */
  cores: number[];
  addMaster: () => Master;
  console: DeviceConsole;
  fault: (message: string) => never;
}

function deviceClock(edges: Edges, refuse: (mistake: string) => never): DeviceClock {
  return {
    hz: edges.hz,
    get now() {
      return edges.now;
    },
    psUntil: (edge) => edges.psUntil(edge),
    after(cycles) {
      if (!Number.isSafeInteger(cycles) || cycles < 0) refuse(`after needs a whole number of cycles, not ${cycles}`);
      return cycles === 0 ? 0 : edges.psUntil(edges.now + cycles);
    },
  };
}

export class Device implements Target {
  readonly name: string;
  readonly sizeBytes: number;
  readonly waits: WaitStates;
  private readonly registers: RegisterFile;
  private readonly edges: Edges;
  /** By the platform's number of the core, plus one. */
  private readonly coreIndexes: number[];
  private readonly outputs: Map<string, Wire>;
  private readonly inputs = new Map<number, Wire>();
  private readonly inputListeners: ((input: number, high: boolean) => void)[] = [];
  private master: DeviceMaster | undefined = undefined;
  private built = false;

  constructor(
    private readonly model: DeviceModel,
    private readonly setup: DeviceSetup,
  ) {
    const { cores } = setup;
    ({ name: this.name, sizeBytes: this.sizeBytes, waits: this.waits } = setup);
    this.registers = new RegisterFile(setup.sizeBytes);
    this.edges = new Edges(setup.kernel, setup.clockHz);
    this.coreIndexes = Array.from({ length: Math.max(-1, ...cores) + 2 }, (_, slot) => cores.indexOf(slot - 1));
    this.outputs = new Map((model.outputs?.(cores.length) ?? ["irq"]).map((name) => [name, new Wire()]));
    model.build(this.kit());
    this.built = true;
  }

  get isMaster(): boolean {
    return this.master !== undefined;
  }

  access(offset: number, writes: boolean, payload: Payload, beat: number): Response {
    const core = this.coreIndexes[payload.core + 1] ?? -1;
    if (writes) this.registers.write(offset, payload.widthBytes, payload.data[beat], core);
    else payload.data[beat] = this.registers.read(offset, payload.widthBytes, core);
    return "ok";
  }

  foresee(offset: number, core: number, spanPs: number): [number, number] | undefined {
    const cycles = this.edges.firstFrom(spanPs + 1) - 1 - this.edges.now;
    return this.registers.foresee(offset, cycles, this.coreIndexes[core + 1] ?? -1);
  }

  outputWire(name: string): Wire {
    const known = [...this.outputs.keys()].join(", ") || "none";
    return this.outputs.get(name) ?? this.refuse(`there is no output ${name}; it has ${known}`);
  }

  inputWire(input: number): Wire {
    const [first, last] = this.model.inputs ?? this.refuse("it has no interrupt inputs");
    if (!Number.isInteger(input) || input < first || input > last) {
      this.refuse(`there is no input ${input}; it has ${first} to ${last}`);
    }
    let wire = this.inputs.get(input);
    if (wire === undefined) {
      this.inputs.set(input, (wire = new Wire()));
      wire.onChange((high) => {
        for (const listener of this.inputListeners) listener(input, high);
      });
    }
    return wire;
  }

  private kit(): DeviceKit {
    const { name, kernel, sizeBytes, options, cores, console, fault } = this.setup;
    return {
      name,
      sizeBytes,
      options,
      console,
      fault,
      coreCount: cores.length,
      clock: deviceClock(this.edges, (mistake) => this.refuse(mistake)),
      register: (registerName, spec) => {
        const mistake = this.registers.mistakeIn(spec);
        if (mistake !== undefined) this.refuse(`register ${registerName} ${mistake}`);
        return this.registers.add(registerName, spec);
      },
      elsewhere: (hooks) => void (this.registers.elsewhere = hooks),
      output: (outputName = "irq") => {
        const drive = this.outputWire(outputName).addDriver();
        // Users' models are not type-checked, and a wire would count 1 and true as two drivers.
        return (high) => drive(Boolean(high));
      },
      onInput: (listener) => {
        if (this.model.inputs === undefined) this.refuse("onInput needs the model to declare its inputs");
        this.inputListeners.push(listener);
      },
      event: (eventName) => kernel.event(`${eventName} of ${name}`),
      process: (body) => {
        const behavior = typeof body === "function" ? body() : undefined;
        if (typeof behavior?.next !== "function")
          this.refuse("a process is a generator function: function* () { ... }");
        kernel.spawn(name, behavior, { daemon: true });
      },
      master: () => (this.master ??= this.addMaster()),
    };
  }

  private addMaster(): DeviceMaster {
    if (this.built) this.refuse("master() must first be called in build, not in a process or hook");
    const { kernel, addMaster } = this.setup;
    return new BurstMaster(addMaster(), kernel.event(`the master of ${this.name}`), (mistake) => this.refuse(mistake));
  }

  /** The constructor's caller knows which device it builds, but the kernel's does not know which one runs. */
  private refuse(mistake: string): never {
    throw new Error(this.built ? `device ${this.name}: ${mistake}` : mistake);
  }
}
