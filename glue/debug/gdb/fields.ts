/** Reads the fields of a packet. */

/** The numbers are those of errno. */
export const Refused = { noThread: "E03", badAddress: "E0e", malformed: "E16", full: "E1c" } as const;

/** Ends the handling of a packet with an error reply. */
export class Refusal extends Error {
  constructor(readonly reply: (typeof Refused)[keyof typeof Refused]) {
    super(reply);
  }
}

export function malformed(): never {
  throw new Refusal(Refused.malformed);
}

/** The groups of a pattern. */
export function fieldsOf(pattern: RegExp, text: string): string[] {
  return pattern.exec(text)?.slice(1) ?? malformed();
}

export function readNumber(text: string): number {
  return /^0{0,8}[0-9a-f]{1,8}$/i.test(text) ? parseInt(text, 16) : malformed();
}

export function readHex(text: string): Buffer {
  return text.length % 2 === 0 && /^[0-9a-f]*$/i.test(text) ? Buffer.from(text, "hex") : malformed();
}

export function toHex(data: string | Uint8Array): string {
  return Buffer.from(data).toString("hex");
}
