/** How AssemblyScript is compiled. The cache's key includes all of it. */
export const SETTINGS = {
  optimizeLevel: 3,
  shrinkLevel: 0,
  /** The stack holds only references to objects, for the garbage collector. */
  stackBytes: 256 * 1024,
  /**
   * The library's allocator takes everything up to the end of memory as its heap. With these replacements, by file,
   * the heap ends at HEAP_LIMIT_PAGES, and when it is full the allocator collects garbage instead of growing memory.
   */
  libraryEdits: {
    "rt/itcms": [["memory.size()", "HEAP_LIMIT_PAGES"]],
    "rt/tlsf": [
      ["memory.size()", "HEAP_LIMIT_PAGES"],
      [
        "growMemory(root, payloadSize);",
        '__collect(); if (!searchBlock(root, payloadSize)) abort("its heap is full");',
      ],
    ],
  } as Record<string, [string, string][] | undefined>,
};
