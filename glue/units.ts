/** Numbers as people type them: `48MHz`, `500 ms`, `1e9`, `1_000_000`. Errors say what is expected. */
import { printable } from "../iss/elf/printable.js";
import { InputError } from "../iss/errors.js";

/** A power of ten, kept apart from any other factor so that `14.7456 MHz` is exactly a whole number. */
type Units = ReadonlyMap<string, readonly [exponent: number, factor?: number]>;

const PREFIXES = Object.entries({ "": 0, k: 3, m: 6, g: 9 });
const COUNT_UNITS: Units = new Map(PREFIXES.map(([prefix, exponent]) => [prefix, [exponent]]));
const FREQUENCY_UNITS: Units = new Map([...COUNT_UNITS].flatMap(([p, unit]) => [p, `${p}hz`].map((u) => [u, unit])));
// prettier-ignore
const TIME_UNITS: Units = new Map([
  ["ps", [-12]], ["ns", [-9]], ["us", [-6]], ["µs", [-6]], ["μs", [-6]], ["ms", [-3]],
  ["", [0]], ["s", [0]], ["sec", [0]], ["m", [0, 60]], ["min", [0, 60]], ["h", [0, 3600]],
]);
const BYTE_UNITS: Units = new Map(
  ["", "k", "m", "g"].flatMap((prefix, power) =>
    (prefix ? [prefix, `${prefix}b`, `${prefix}ib`] : ["", "b", "bytes"]).map((unit) => [unit, [0, 1024 ** power]]),
  ),
);
const MAX_CLOCK_HZ = 1e12;
/** 100 days, which leaves room below 2^53. */
export const MAX_TIME_NS = 100 * 86_400e9;

/** Commas count only in groups of three, so a decimal comma is refused and not misread. */
const QUANTITY = /^((?:[1-9]\d{0,2}(?:,\d{3})+|\d+(?:_\d+)*)(?:\.\d+)?|\.\d+)(?:e([+-]?\d{1,3}))?\s*(\p{L}*)$/u;
const HEXADECIMAL = /^0x[\da-f]+(?:_[\da-f]+)*$/;

/** A whole number from 1 up. */
export function parseCount(text: string): number {
  const count = readWhole(text);
  if (Number.isSafeInteger(count) && count >= 1) return count;
  throw refusal(text, "a whole number from 1 to 9e15, such as 5000, 1_000_000 or 1e9");
}

export function parseCycles(text: string): number {
  const cycles = readWhole(text);
  if (Number.isSafeInteger(cycles)) return cycles;
  throw refusal(text, "a whole number of cycles, such as 0, 5000 or 1e6");
}

export function parseInteger(text: string): number {
  const [, minus, digits] = /^\s*(?:([-−])|\+)?(.*)$/s.exec(text)!;
  const size = readWhole(digits);
  if (Number.isSafeInteger(size)) return minus ? 0 - size : size;
  throw refusal(text, "a whole number");
}

export function parseAddress(text: string): number {
  const address = readWhole(text);
  if (Number.isInteger(address) && address < 2 ** 32) return address;
  throw refusal(text, "a 32-bit address, such as 0x20000000");
}

/** A bare number is in Hz. */
export function parseFrequencyHz(text: string): number {
  const frequencyHz = read(text, FREQUENCY_UNITS);
  if (Number.isSafeInteger(frequencyHz) && frequencyHz >= 1) return frequencyHz;
  throw refusal(text, "a frequency of a whole number of Hz, such as 48MHz or 32.768kHz");
}

/** For files, where a bare number would more likely be meant in MHz than in Hz. */
export function parseClockHz(text: string): number {
  const clockHz = hasUnit(text) ? read(text, FREQUENCY_UNITS) : NaN;
  if (Number.isInteger(clockHz) && clockHz >= 1 && clockHz <= MAX_CLOCK_HZ) return clockHz;
  throw refusal(text, "a frequency with a unit, such as 48MHz or 32.768kHz, in whole Hz up to 1000GHz");
}

/** `K`, `KB` and `KiB` all mean 1024, as on a data sheet. */
export function parseBytes(text: string): number {
  const sizeBytes = HEXADECIMAL.test(text.trim().toLowerCase()) ? readWhole(text) : read(text, BYTE_UNITS);
  if (Number.isSafeInteger(sizeBytes) && sizeBytes >= 1) return sizeBytes;
  throw refusal(text, "a size of a whole number of bytes, such as 4096, 0x1000, 64K or 128MiB");
}

/** Exact, and so at most 2^53 - 1, which is two and a half hours. Zero is allowed. */
export function parsePs(text: string): number {
  const timePs = readExactTime(text, 12);
  if (Number.isSafeInteger(timePs)) return timePs;
  throw refusal(text, "a whole number of picoseconds up to 9000s");
}

/** For files. Only zero needs no unit, and `10m` is more likely a slip than ten minutes. */
export function parseNs(text: string): number {
  if (text.trim() === "0") return 0;
  if (/^\s*[-−]/.test(text)) throw refusal(text, "allowed: a time cannot be negative");
  if (/\d\s*m\s*$/i.test(text)) throw refusal(text, "clear: write ms or min");
  const timeNs = readExactTime(text, 9);
  if (timeNs <= MAX_TIME_NS) return timeNs;
  throw refusal(text, "a whole number of nanoseconds up to 100 days");
}

export function parsePositiveNs(text: string): number {
  const timeNs = /^\s*[-−]/.test(text) ? 0 : parseNs(text);
  if (timeNs > 0) return timeNs;
  throw refusal(text, "a time above zero");
}

/** In steps of 10^-decimals seconds; NaN if it lies between two. */
function readExactTime(text: string, decimals: number): number {
  const [, digits, exponent = "0", unitName] = QUANTITY.exec(text.trim().toLowerCase()) ?? [];
  const unit = unitName ? TIME_UNITS.get(unitName) : undefined;
  if (!unit) throw refusal(text, "a time with a unit, such as 10ms, 2.5us or 100ns");
  const [whole, fraction = ""] = digits.replace(/[_,]/g, "").split(".");
  const power = Number(exponent) + unit[0] + decimals - fraction.length;
  const scaled = BigInt(whole + fraction) * BigInt(unit[1] ?? 1) * 10n ** BigInt(Math.max(power, 0));
  const divisor = 10n ** BigInt(Math.max(-power, 0));
  return scaled % divisor === 0n ? Number(scaled / divisor) : NaN;
}

/** A bare number is in seconds. */
export function parseSeconds(text: string): number {
  const seconds = read(text, TIME_UNITS);
  if (Number.isFinite(seconds) && seconds > 0) return seconds;
  throw refusal(text, "a time above zero, such as 500ms, 2s or 5min");
}

function hasUnit(text: string): boolean {
  return Boolean(QUANTITY.exec(text.trim().toLowerCase())?.[3]);
}

function readWhole(text: string): number {
  const plain = text.trim().toLowerCase();
  return HEXADECIMAL.test(plain) ? Number(plain.replaceAll("_", "")) : read(plain, COUNT_UNITS);
}

/** NaN for anything else than a number with one of the units. */
function read(text: string, units: Units): number {
  const [, digits, exponent = "0", unitName] = QUANTITY.exec(text.trim().toLowerCase()) ?? [];
  const unit = units.get(unitName);
  if (!unit) return NaN;
  const [unitExponent, factor = 1] = unit;
  return Number(`${digits.replace(/[_,]/g, "")}e${Number(exponent) + unitExponent}`) * factor;
}

function refusal(text: string, expected: string): InputError {
  return new InputError(`"${printable(text)}" is not ${expected}`);
}
