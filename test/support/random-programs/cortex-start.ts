/** The vector table, reset code and handlers around a random Cortex-M program. */
import { LR, SP } from "../../../iss/instruction.js";
import type { Random } from "../random.js";
import { Assembler, Label } from "./assembler.js";
import type { World } from "./world.js";

const VECTORS = 17;
const [FIRST_FAULT, LAST_FAULT] = [3, 6];
const [STACKED_PC_WORD, STACKED_STATUS_WORD] = [6, 7];

/** A fault starts the program anew. Every other handler just returns. */
export function cortexStart(random: Random, { architecture, stackAddress }: World, main: Label) {
  const code = new Assembler(0, architecture);
  const [reset, fault, other] = [new Label(), new Label(), new Label()];
  code.word(() => stackAddress, "data");
  for (let number = 1; number < VECTORS; number++) {
    const handler = number === 1 ? reset : number >= FIRST_FAULT && number <= LAST_FAULT ? fault : other;
    code.word(() => handler.location, "data");
  }
  const store = (address: number, value: number) => {
    code.load(0, () => address);
    code.load(1, () => value);
    code.access(false, 1, 0);
  };
  code.place(reset);
  if (architecture === "ARMv7E-M") store(0xe000ed88, 0xf << 20);
  // CCR: whether unaligned accesses and divisions by zero fault.
  if (code.hasThumb2) store(0xe000ed14, 0x200 | random.pick([0, 0, 0, 0x08, 0x10]));
  store(0xe000e100, 1);
  store(0xe000e014, random.pick([97, 400, 5000]));
  store(0xe000e010, random.pick([0, 7]));
  code.load(0, () => main.location);
  code.exchange(0);

  code.place(fault);
  code.load(0, () => main.location - 1);
  code.emit("ldr/str stack", { d: 0, n: SP, i: STACKED_PC_WORD });
  code.load(0, () => 1 << 24);
  code.emit("ldr/str stack", { d: 0, n: SP, i: STACKED_STATUS_WORD });
  code.place(other);
  code.exchange(LR);
  code.flushPool();
  return { bytes: code.bytes(), table: { address: 0, stackPointer: stackAddress, reset: reset.location } };
}
