/** Isolated tasks get copies of messages, made in the same way within a thread as between two. */
import { Deserializer, Serializer } from "node:v8";
import { OsFault } from "../../kernel/os/fault.js";

/** A primitive value stands for itself. Without `bytes`, it could not be copied. */
export type Packed = string | number | bigint | boolean | null | undefined | { bytes?: Uint8Array };

const UNCOPIED = Symbol("uncopied");

export function pack(value: unknown): Packed {
  if (value === null || !["object", "function", "symbol"].includes(typeof value)) return value as Packed;
  // Node's own `serialize` would leave a typed array as a view of the packed bytes.
  const serializer = new Serializer();
  try {
    serializer.writeHeader();
    serializer.writeValue(value);
    return { bytes: serializer.releaseBuffer() };
  } catch {
    return {};
  }
}

/** What could not be copied comes out as something else that cannot. */
export function unpack(packed: Packed): unknown {
  if (packed === null || typeof packed !== "object") return packed;
  if (!packed.bytes) return UNCOPIED;
  const deserializer = new Deserializer(packed.bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}

export function copyMessage(message: unknown, sender: string): unknown {
  const copy = unpack(pack(message));
  if (copy !== UNCOPIED) return copy;
  throw new OsFault(`${sender} sends a message that cannot be copied; isolated tasks can only send data`);
}
