/** The part of elfy that headers.ts uses. The package has no types of its own. */
declare module "elfy" {
  export interface Header {
    type: string | undefined;
    entry: number;
    phoff: number;
    phentsize: number;
    phnum: number;
    shoff: number;
    shentsize: number;
    shnum: number;
  }

  export interface Program {
    type: string | undefined;
    offset: number;
    vaddr: number;
    paddr: number;
    filesz: number;
    memsz: number;
    flags: { w?: true; x?: true };
    data: Uint8Array;
  }

  export interface Section {
    /** A number where elfy has no name for it. */
    type: string | number;
    flags: { alloc?: true; write?: true; execinstr?: true };
    addr: number;
    off: number;
    size: number;
    link: number;
    entsize: number;
    data: Uint8Array;
  }

  const elfy: {
    Parser: new () => {
      parseHeader(file: Uint8Array): Header;
      parsePrograms(file: Uint8Array, header: Header): Program[];
      parseSections(file: Uint8Array, header: Header): Section[];
    };
  };
  export default elfy;
}
