/** Stubs: their options, and which of their addresses other things leave to them. */
import { withoutSpan, type Span } from "../../iss/memory/regions.js";
import { stub, type StubOptions } from "../../kernel/hardware/devices/stub.js";
import { quote, suggest } from "../typed-file/suggest.js";
import type { KeyPath } from "../typed-file/tree.js";
import { parseInteger } from "../units.js";
import type { DeviceDescription, Platform } from "./description.js";
import { belongsTo, type Draft } from "./draft.js";

const OPTIONS = ["default", "values", "remember", "follow"];
const MAX_WORD = 2 ** 32 - 1;

export function isStub({ model }: { model?: unknown }): boolean {
  return model === stub;
}

/** What a processor sees of a device. A stub gives way to memories, other devices and smaller stubs. */
export function visibleSpans(
  device: DeviceDescription,
  { memories, devices }: Pick<Platform, "memories" | "devices">,
  processorName: string,
): Span[] {
  const whole: Span[] = [{ baseAddress: device.baseAddress, sizeBytes: device.sizeBytes }];
  if (!isStub(device)) return whole;
  const above = [...memories, ...devices.filter((other) => !isStub(other) || other.sizeBytes < device.sizeBytes)];
  return above.filter(belongsTo(processorName)).reduce((spans, hole) => withoutSpan(spans, hole), whole);
}

export function stubOptionsOf(draft: Draft, { name, options, baseAddress, sizeBytes }: DeviceDescription): StubOptions {
  const root = ["devices", name, "options"];
  const numberAt = (path: KeyPath, written: unknown, what: string, max: number): number => {
    const value = wholeOrNaN(written);
    if (value >= 0 && value <= max) return value;
    throw draft.refusal(path, `expected ${what}, not ${typeof written === "object" ? "this" : quote(String(written))}`);
  };
  const wordAt = (path: KeyPath, value: unknown): number => numberAt(path, value, "a value of 32 bits", MAX_WORD);
  const bitAt = (path: KeyPath, value: unknown): number => numberAt(path, value, "a bit's number from 0 to 31", 31);
  const entriesAt = (path: KeyPath, map: unknown, example: string): [string, unknown][] => {
    if (typeof map !== "object" || Array.isArray(map)) throw draft.refusal(path, `expected a map such as ${example}`);
    return Object.entries(map ?? {}).filter(([, value]) => value !== null);
  };
  const byOffset = <Item>(
    option: string,
    example: string,
    read: (path: KeyPath, value: unknown) => Item,
  ): Map<number, Item> => {
    const items = new Map<number, Item>();
    for (const [key, value] of entriesAt([...root, option], options[option] ?? {}, example)) {
      const path = [...root, option, key];
      const place = numberAt(path, key, "an offset or an address as the key", MAX_WORD);
      const offset = place >= baseAddress && place < baseAddress + sizeBytes ? place - baseAddress : place;
      if (offset >= sizeBytes) {
        const range = `its 0x${sizeBytes.toString(16)} bytes at 0x${baseAddress.toString(16)}`;
        throw draft.refusal(path, `this is neither an offset nor an address within ${range}`);
      }
      if (offset % 4 !== 0) throw draft.refusal(path, "this is not a multiple of 4; give the whole word");
      // The later one wins, as a setting may spell a register in another way than the file.
      items.set(offset, read(path, value));
    }
    return items;
  };

  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined) throw draft.refusal([...root, unknown], `unknown key; ${suggest(unknown, OPTIONS)}`);
  const remembers = options.remember ?? false;
  if (typeof remembers !== "boolean") throw draft.refusal([...root, "remember"], "expected true or false");
  return {
    defaultValue: wordAt([...root, "default"], options.default ?? 0),
    values: byOffset("values", "{ 0x04: 0x80 }", wordAt),
    remembers,
    followers: byOffset("follow", "{ 0x00: { 17: 16 } }", (path, bits) =>
      entriesAt(path, bits, "{ 17: 16 }").map(([bit, leader]) => ({
        bit: bitAt([...path, bit], bit),
        leader: bitAt([...path, bit], leader),
      })),
    ),
  };
}

function wholeOrNaN(written: unknown): number {
  try {
    return typeof written === "object" ? NaN : parseInteger(String(written));
  } catch {
    return NaN;
  }
}
