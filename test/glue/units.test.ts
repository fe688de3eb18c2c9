import fc from "fast-check";
import { expect, test } from "vitest";
import {
  parseAddress,
  parseBytes,
  parseClockHz,
  parseCount,
  parseFrequencyHz,
  parsePs,
  parseSeconds,
} from "../../glue/units.js";
import { InputError } from "../../iss/errors.js";

const accepted = [
  [
    parseFrequencyHz,
    { "48MHz": 48e6, "48 mhz": 48e6, "48M": 48e6, "32.768kHz": 32768, "1.005GHz": 1005e6, "1e6": 1e6 },
  ],
  [parseSeconds, { "2s": 2, "500 ms": 0.5, "2500us": 0.0025, "7µs": 7e-6, "1.5min": 90, "1h": 3600, ".5": 0.5 }],
  [parseCount, { "1e9": 1e9, "1_000_000": 1e6, "1,234,567": 1234567, "2.5M": 2.5e6, "0x10": 16, " 7 ": 7 }],
  [parseAddress, { "0x2000_0000": 0x20000000, "0XFFFFFFFF": 0xffffffff, "0": 0, "4096": 4096 }],
  [
    parseBytes,
    { "64K": 65536, "64 KiB": 65536, "64kB": 65536, "1.5M": 1572864, "0x1_000": 4096, "4GiB": 2 ** 32, "8 B": 8 },
  ],
  [parseClockHz, { "48 MHz": 48e6, "1Hz": 1 }],
  [
    parsePs,
    {
      "10 ms": 1e10,
      "10µs": 1e7,
      "1.001ns": 1001,
      "0s": 0,
      "1e-12s": 1,
      "0.1min": 6e12,
      "9007.199254740991s": 2 ** 53 - 1,
    },
  ],
] as const;

test.each(accepted)("%o reads what people type", (parse, values) => {
  for (const [text, value] of Object.entries(values)) expect(parse(text), text).toBe(value);
});

test.each([
  [parseFrequencyHz, ["0", "0.5Hz", "48 ms", "fast", "48,5MHz", "1e400"]],
  [parseSeconds, ["0s", "2 MHz", "s", "1e400", "0,500s", "1 constructor"]],
  [parseCount, ["0", "1.5", "1e16", "1__0", "1,00", "1 000", "0x"]],
  [parseAddress, ["0x100000000", "ffff", "1.5"]],
  [parseBytes, ["0", "0.3K", "64 Kbit"]],
  [parseClockHz, ["100", "1e6", "1001GHz"]],
  [parsePs, ["10", "0.5ps", "9007.199254740992s", "1e999s", "1 MHz"]],
])("%o refuses the rest", (parse, texts) => {
  for (const text of [...texts, "", "-1", "NaN", "Infinity"]) expect(() => parse(text), text).toThrow(InputError);
});

test("every whole number of Hz is exact when written in MHz", () => {
  const property = fc.property(fc.integer({ min: 1, max: 4e9 }), (hz) => {
    expect(parseFrequencyHz(`${Math.floor(hz / 1e6)}.${String(hz % 1e6).padStart(6, "0")} MHz`)).toBe(hz);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
