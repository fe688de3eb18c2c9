/** Disassembly with what each instruction has cost. */
import { defaultCpuFor } from "../../../iss/cpus.js";
import type { Image } from "../../../iss/elf/image.js";
import type { FunctionSymbol } from "../../../iss/elf/symbols.js";
import type { Profile, ProfileEntry } from "../../api.js";
import { type Disassembler, loadDisassembler } from "../../disassembler.js";
import { identify, readImage } from "../../image-file.js";
import { listCode, type ListingLine, selectFunctions, type Stretch } from "../../listing.js";
import { readProfile } from "../file.js";
import { Routine } from "../sites.js";
import { requireDetails } from "./index.js";

type Cost = Profile["code"][number];

/** A line that has not run has no cost. */
export type CostedLine = ListingLine & { cost?: Pick<Cost, "runs" | "cycles"> };

export interface CostedFunction {
  name: string;
  selfCycles: number;
  /** A profile of the stripped image has none. */
  entry?: ProfileEntry;
  lines(): CostedLine[];
}

/**
 * The functions that the patterns pick, or else all code that has run, with the most self cycles first.
 * Stripping leaves a build the same, so costs go to functions by the symbols of `file`, whatever the profile had.
 */
export async function disassembleWithCosts(
  file: string,
  patterns: readonly string[],
  profilePath: string,
): Promise<{ profile: Profile; functions: CostedFunction[] }> {
  const { name, image } = readImage(file);
  const profile = readProfile(profilePath, identify(name, image));
  requireDetails(profile);
  const decode = await loadDisassembler(defaultCpuFor(image).architecture);
  const costsByOwner = new Map<FunctionSymbol | undefined, Cost[]>();
  for (const cost of profile.code) {
    const owner = image.symbols.functionAt(cost.address);
    if (!costsByOwner.has(owner)) costsByOwner.set(owner, []);
    costsByOwner.get(owner)!.push(cost);
  }
  const describe = (symbol: FunctionSymbol | undefined): CostedFunction => {
    // One that was picked by address has no symbol.
    const unowned = costsByOwner.get(undefined) ?? [];
    const costs = costsByOwner.get(symbol) ?? unowned.filter(({ address }) => covers(symbol!, address));
    const selfCycles = costs.reduce((sum, { cycles }) => sum + cycles, 0);
    const entry = costs.length > 0 ? profile.functions[costs[0].function] : undefined;
    return {
      name: new Routine(symbol).name,
      selfCycles,
      entry: entry?.address === symbol?.address && entry?.selfCycles === selfCycles ? entry : undefined,
      lines: () => listFunction(image, symbol, costs, decode),
    };
  };
  const functions =
    patterns.length > 0
      ? selectFunctions(image, patterns).map(describe)
      : [...costsByOwner.keys()].map(describe).sort((a, b) => b.selfCycles - a.selfCycles);
  return { profile, functions };
}

function covers(stretch: Stretch, address: number): boolean {
  return address >= stretch.address && address < stretch.address + stretch.sizeBytes;
}

/** Every cost gets a line, also where the image has data or nothing. */
function listFunction(
  image: Image,
  symbol: FunctionSymbol | undefined,
  costs: Cost[],
  decode: Disassembler,
): CostedLine[] {
  const lines = new Map<number, CostedLine>();
  for (const line of listCode(image, symbol ? [symbol] : [], decode)) {
    // A function that lies inside this one has its own listing.
    if ((image.symbols.functionAt(line.address) ?? symbol) === symbol) lines.set(line.address, line);
  }
  const unlisted = new Set(costs.map(({ address }) => address).filter((at) => !isInstruction(lines.get(at))));
  for (const line of listCode(image, stretchesOf(image, unlisted), decode)) {
    if (unlisted.has(line.address)) lines.set(line.address, line);
  }
  for (const { address, runs, cycles } of costs) {
    const line = lines.get(address) ?? { address, encoding: "", text: "", comment: "not in the image" };
    lines.set(address, { ...line, cost: { runs, cycles } });
  }
  return [...lines.values()].sort((a, b) => a.address - b.address);
}

function isInstruction(line: ListingLine | undefined): boolean {
  return line !== undefined && !line.text.startsWith(".");
}

/** Joins neighbours, so that an IT block is decoded as one. Without a mapping symbol, their spacing tells the state. */
function stretchesOf({ symbols }: Image, addresses: Set<number>): Stretch[] {
  const stretches: Stretch[] = [];
  for (const address of addresses) {
    const mapped = symbols.contentAt(address);
    const isPacked = address % 4 !== 0 || addresses.has(address - 2) || addresses.has(address + 2);
    const thumb = symbols.target.thumbOnly || mapped === "thumb" || (mapped !== "arm" && isPacked);
    const last = stretches.at(-1);
    if (last?.thumb === thumb && continues(last, address)) last.sizeBytes = address + 4 - last.address;
    else stretches.push({ address, sizeBytes: 4, thumb, isCode: true });
  }
  return stretches;
}

function continues(stretch: Stretch, address: number): boolean {
  return address > stretch.address && address <= stretch.address + stretch.sizeBytes;
}
