/** The regions that are in use: their entries, the links between them, and what they were made from. */
import { Heat, type Block } from "../../iss/blocks.js";
import type { Core } from "../../iss/core.js";
import type { Location } from "../../iss/instruction.js";
import { MAX_REGIONS } from "./abi.js";
import { REGION_EXPORT, type RegionModule } from "./emit/region.js";
import { Runtime, type Entry, type RegionFunction } from "./runtime.js";

/** A block, or the address of a literal. */
export type Source = Block | number;

export interface Region extends Omit<RegionModule, "bytes"> {
  root: Location;
  slot: number;
  sources: Source[];
  run: RegionFunction;
  /** A table of its own: V8 takes time for each instance that shares a table, at every change. */
  table: WebAssembly.Table;
}

/** Regions only come and go while no translated code is running. */
export class Regions {
  readonly runtime: Runtime;
  private readonly bySlot: (Region | undefined)[] = [undefined];
  private readonly freeSlots: number[] = [];
  private readonly byRoot = new Map<Location, Region>();
  private readonly entries = new Map<Location, Entry>();
  private readonly bySource = new Index<Source>();
  private readonly byLink = new Index<Location>();
  private readonly byCovered = new Index<Location>();

  constructor(private readonly core: Core) {
    this.runtime = new Runtime(core);
  }

  inSlot(slot: number): Region {
    return this.bySlot[slot]!;
  }

  withRoot(location: Location): Region | undefined {
    return this.byRoot.get(location);
  }

  covers(location: Location): boolean {
    return this.byCovered.get(location).length > 0;
  }

  entryAt(location: Location): Entry | undefined {
    return this.entries.get(location);
  }

  /** Replaces the region at `root`, if there is one, by the module that `emit` makes for the slot it is given. */
  install(root: Location, emit: (slot: number) => { module: RegionModule; sources: Source[] }): Region {
    const old = this.byRoot.get(root);
    if (old) this.remove(old);
    if (this.freeSlots.length === 0 && this.bySlot.length === MAX_REGIONS) this.removeAll();
    const slot = this.freeSlots.pop() ?? this.bySlot.length;
    const { module, sources } = emit(slot);
    const { bytes, ...parts } = module;
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes), { host: this.runtime.imports });
    const [run, table] = [exports[REGION_EXPORT] as RegionFunction, exports.table as WebAssembly.Table];
    const region = { ...parts, root, slot, sources, run, table };

    this.bySlot[slot] = region;
    this.byRoot.set(root, region);
    this.bySource.add(sources, region);
    this.byCovered.add(region.covered, region);
    this.runtime.setRegion(slot, run);
    for (const [location, entry] of region.entries) {
      this.entries.set(location, entry);
      this.publish(location, entry);
      this.setHeat(location, Heat.translated);
    }
    region.links.forEach((location, index) => table.set(index, this.linkTarget(location)));
    this.byLink.add(region.links, region);
    this.relink(root);
    return region;
  }

  /** Lets translated code find the entry. A trap is only entered from outside. */
  publish(location: Location, entry: Entry): void {
    if (!this.core.blocks.isTrap(location)) this.runtime.publish(location, entry);
  }

  removeMadeFrom(source: Source): void {
    for (const region of this.bySource.get(source)) this.remove(region);
  }

  removeWhere(test: (region: Region) => boolean): void {
    for (const region of this.byRoot.values()) if (test(region)) this.remove(region);
  }

  removeAll(): void {
    for (const region of this.byRoot.values()) this.remove(region);
  }

  private remove(region: Region): void {
    this.bySlot[region.slot] = undefined;
    this.freeSlots.push(region.slot);
    this.byRoot.delete(region.root);
    this.bySource.remove(region.sources, region);
    this.byCovered.remove(region.covered, region);
    this.byLink.remove(region.links, region);
    this.runtime.setRegion(region.slot, null);
    for (const [location, entry] of region.entries) {
      if (this.entries.get(location) !== entry) continue;
      this.entries.delete(location);
      this.runtime.withdraw(location);
      this.setHeat(location, 0);
    }
    this.relink(region.root);
  }

  private setHeat(location: Location, heat: number): void {
    const block = this.core.blocks.known(location);
    if (block && !this.core.blocks.isTrap(location)) block.heat = heat;
  }

  private relink(location: Location): void {
    for (const { table, links } of this.byLink.get(location))
      table.set(links.indexOf(location), this.linkTarget(location));
  }

  private linkTarget(location: Location): RegionFunction {
    const region = this.core.blocks.isTrap(location) ? undefined : this.byRoot.get(location);
    return region?.run ?? this.runtime.imports.dispatch;
  }
}

/** The regions that have to do with each key. */
class Index<Key> {
  private readonly regions = new Map<Key, readonly Region[]>();

  get(key: Key): readonly Region[] {
    return this.regions.get(key) ?? [];
  }

  add(keys: readonly Key[], region: Region): void {
    for (const key of keys) this.regions.set(key, [...this.get(key), region]);
  }

  remove(keys: readonly Key[], region: Region): void {
    for (const key of keys) {
      const others = this.get(key).filter((other) => other !== region);
      if (others.length > 0) this.regions.set(key, others);
      else this.regions.delete(key);
    }
  }
}
