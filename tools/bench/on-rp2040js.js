// Runs a Cortex-M0 image on rp2040js's core, with the MPS2's memory map and enough semihosting to print a result.
import { readFileSync, writeSync } from "node:fs";
import { RP2040 } from "rp2040js";

const RAM_BASE = 0x20000000;
const MEMORY_BYTES = 4 << 20;
const APPLICATION_EXIT = 0x20026;
/** Tells newlib that exit statuses and a separate stderr are understood. */
const FEATURES = { name: ":semihosting-features", handle: 4, bytes: Buffer.from("SHFB\x03") };

const [segmentsPath, ...guestArgs] = process.argv.slice(2);
const segments = JSON.parse(readFileSync(segmentsPath, "utf8"));
const [code, ram] = [Buffer.alloc(MEMORY_BYTES), Buffer.alloc(MEMORY_BYTES)];
const codeView = new DataView(code.buffer);
const bytesAt = (address, length) =>
  (address < RAM_BASE ? code.subarray(address) : ram.subarray(address - RAM_BASE)).subarray(0, length);
for (const { loadAddress, base64 } of segments) bytesAt(loadAddress).set(Buffer.from(base64, "base64"));

/** Code at address 0 is read as directly as the chip's own flash is. */
class Chip extends RP2040 {
  readUint32(address) {
    return address >>> 0 < MEMORY_BYTES ? codeView.getUint32(address, true) : super.readUint32(address);
  }
  readUint16(address) {
    return address >>> 0 < MEMORY_BYTES ? codeView.getUint16(address, true) : super.readUint16(address);
  }
  readUint8(address) {
    return address >>> 0 < MEMORY_BYTES ? code[address] : super.readUint8(address);
  }
}

const chip = Object.assign(new Chip(), { sram: new Uint8Array(ram.buffer), sramView: new DataView(ram.buffer) });
const { core } = chip;
let featuresOffset = 0;

function serve(operation, block) {
  const word = (index) => chip.readUint32(block + 4 * index);
  switch (operation) {
    case 0x01: // SYS_OPEN: the console's three modes give the handles 1 to 3.
      return bytesAt(word(0), word(2)).toString() === FEATURES.name ? FEATURES.handle : 1 + (word(1) >> 2);
    case 0x05: // SYS_WRITE
      return word(2) - writeSync(word(0) - 1, bytesAt(word(1), word(2)));
    case 0x06: {
      // SYS_READ
      const count = word(0) === FEATURES.handle ? FEATURES.bytes.copy(bytesAt(word(1), word(2)), 0, featuresOffset) : 0;
      featuresOffset += count;
      return word(2) - count;
    }
    case 0x0a: // SYS_SEEK
      featuresOffset = word(1);
      return 0;
    case 0x0c: // SYS_FLEN
      return word(0) === FEATURES.handle ? FEATURES.bytes.length : 0;
    case 0x15: // SYS_GET_CMDLINE
      chip.writeUint32(block + 4, bytesAt(word(0), word(1)).write(`image ${guestArgs.join(" ")}\0`) - 1);
      return 0;
    case 0x16: {
      // SYS_HEAPINFO
      const heapBase = Math.max(RAM_BASE, ...segments.map(({ runAddress, memoryBytes }) => runAddress + memoryBytes));
      const [stackBase, stackLimit] = [RAM_BASE + MEMORY_BYTES, RAM_BASE + 0.75 * MEMORY_BYTES];
      [heapBase, stackLimit, stackBase, stackLimit].forEach((value, at) => chip.writeUint32(word(0) + 4 * at, value));
      return 0;
    }
    case 0x18: // SYS_EXIT
      return process.exit(block === APPLICATION_EXIT ? 0 : 1);
    case 0x20: // SYS_EXIT_EXTENDED
      return process.exit(word(0) === APPLICATION_EXIT ? word(1) : 1);
    case 0x02: // SYS_CLOSE
    case 0x09: // SYS_ISTTY
      return 0;
    default:
      return -1;
  }
}

/** A guest that has gone astray would otherwise run for ever. */
function stop(_component, message) {
  writeSync(2, `${message}\n`);
  process.exit(1);
}

chip.logger = { debug() {}, info() {}, warn: stop, error: stop };
chip.onBreak = () => (core.registers[0] = serve(core.registers[0], core.registers[1]));
for (;;) core.executeInstruction();
