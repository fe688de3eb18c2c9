/** The framing of GDB's remote protocol. Strings hold one byte in each character. */

/** Of what stands between `$` and `#`, in both directions. */
export const MAX_PACKET_BYTES = 16384;

/** `damaged` has a wrong checksum, and `resend` is the other side saying so. */
export type Input = { kind: "packet"; text: string } | { kind: "oversized" | "damaged" | "resend" | "interrupt" };

const ESCAPE_BITS = 0x20;

export function frame(text: string): string {
  return `$${text}#${hexByte(checksumOf(text))}`;
}

export function hexByte(value: number): string {
  return (value & 0xff).toString(16).padStart(2, "0");
}

/** Undefined if the text ends within an escape. */
export function unescapeBinary(text: string): Uint8Array | undefined {
  let isCut = false;
  const plain = text.replace(/\}(.?)/gs, (_, escaped: string) => {
    isCut ||= escaped === "";
    return String.fromCharCode(escaped.charCodeAt(0) ^ ESCAPE_BITS);
  });
  return isCut ? undefined : Buffer.from(plain, "latin1");
}

function checksumOf(text: string): number {
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum += text.charCodeAt(index);
  return sum & 0xff;
}

/** Cuts a stream into inputs. It keeps at most one packet, and starts afresh at every `$`. */
export class Unframer {
  private state: "between" | "body" | "checksum" = "between";
  private body = "";
  private checksum = "";

  *read(chunk: string): Generator<Input> {
    for (const character of chunk) {
      if (character === "$") {
        [this.state, this.body, this.checksum] = ["body", "", ""];
      } else if (this.state === "between") {
        if (character === "\x03") yield { kind: "interrupt" };
        if (character === "-") yield { kind: "resend" };
      } else if (this.state === "body") {
        if (character === "#") this.state = "checksum";
        else if (this.body.length <= MAX_PACKET_BYTES) this.body += character;
      } else if ((this.checksum += character).length === 2) {
        this.state = "between";
        yield this.complete();
      }
    }
  }

  private complete(): Input {
    const { body, checksum } = this;
    if (body.length > MAX_PACKET_BYTES) return { kind: "oversized" };
    return checksum.toLowerCase() === hexByte(checksumOf(body)) ? { kind: "packet", text: body } : { kind: "damaged" };
  }
}
