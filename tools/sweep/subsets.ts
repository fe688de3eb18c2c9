import { InputError } from "../../glue/inspect.js";

export type Subsets = "basic" | "all";

const maxItemsForAll = 12;

/** Distinct subsets that are not empty, the smallest first. `basic` is each item alone, all but each, and all. */
export function chooseSubsets<Item>(items: readonly Item[], which: Subsets): Item[][] {
  if (which === "basic" && items.length > 2) {
    return [...items.map((item) => [item]), ...items.map((_, index) => items.toSpliced(index, 1)), [...items]];
  }
  if (items.length > maxItemsForAll) {
    throw new InputError(`--subsets all takes at most ${maxItemsForAll} functions, and ${items.length} are picked`);
  }
  return items
    .reduceRight<Item[][]>((subsets, item) => [...subsets.map((rest) => [item, ...rest]), ...subsets], [[]])
    .filter((subset) => subset.length > 0)
    .sort((a, b) => a.length - b.length);
}
