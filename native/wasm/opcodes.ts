/** The numbers of WebAssembly's binary format that the translator uses. */

export const Type = { i32: 0x7f, i64: 0x7e } as const;
export type ValueType = (typeof Type)[keyof typeof Type];

/** Instructions without immediates. Names without a suffix work on 32 bits. */
// prettier-ignore
export const Op = {
  unreachable: 0x00, return: 0x0f, drop: 0x1a, select: 0x1b,
  eqz: 0x45, eq: 0x46, ne: 0x47, ltS: 0x48, ltU: 0x49, gtS: 0x4a, gtU: 0x4b, leU: 0x4d, geS: 0x4e, geU: 0x4f,
  clz: 0x67, add: 0x6a, sub: 0x6b, mul: 0x6c, and: 0x71, or: 0x72, xor: 0x73,
  shl: 0x74, shrS: 0x75, shrU: 0x76, rotr: 0x78,
  ne64: 0x52, ltS64: 0x53, add64: 0x7c, sub64: 0x7d, mul64: 0x7e, or64: 0x84, shl64: 0x86, shrU64: 0x88,
  wrap: 0xa7, extendS: 0xac, extendU: 0xad,
} as const;

// prettier-ignore
export const MemoryOp = {
  load: 0x28, load64: 0x29, load8S: 0x2c, load8U: 0x2d, load16S: 0x2e, load16U: 0x2f,
  store: 0x36, store8: 0x3a, store16: 0x3b,
} as const;
