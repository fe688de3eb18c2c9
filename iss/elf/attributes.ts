import type { Section } from "elfy";
import { InputError } from "../errors.js";

/** What `.ARM.attributes` says about the core that the image needs. */
export interface Attributes {
  /** Such as `ARMv4T` or `ARMv7E-M`. */
  architecture: string | undefined;
  /** Such as `VFPv4-D16`, if the code uses floating-point instructions. */
  fpu: string | undefined;
  /** Whether floating-point arguments are passed in FPU registers. */
  hardFloat: boolean;
}

const SECTION_ARM_ATTRIBUTES = 0x70000003;
const FORMAT_VERSION = 0x41;
const TAG = { file: 1, rawName: 4, name: 5, architecture: 6, profile: 7, fpu: 10, vfpArguments: 28, compatibility: 32 };

/** By the value of Tag_CPU_arch. ARMv6S-M, the second ARMv6-M, only adds SVC. */
// prettier-ignore
const ARCHITECTURES = [
  "pre-ARMv4", "ARMv4", "ARMv4T", "ARMv5T", "ARMv5TE", "ARMv5TEJ", "ARMv6", "ARMv6KZ", "ARMv6T2", "ARMv6K", "ARMv7",
  "ARMv6-M", "ARMv6-M", "ARMv7E-M", "ARMv8-A", "ARMv8-R", "ARMv8-M.baseline", "ARMv8-M.mainline", "ARMv8.1-A",
  "ARMv8.2-A", "ARMv8.3-A", "ARMv8.1-M.mainline", "ARMv9-A",
];
const FPUS = [undefined, "VFPv1", "VFPv2", "VFPv3", "VFPv3-D16", "VFPv4", "VFPv4-D16", "FP-ARMv8", "FPv5-D16"];

export function readAttributes(sections: Section[]): Attributes {
  const section = sections.find(({ type, size }) => type === SECTION_ARM_ATTRIBUTES && size > 0);
  const tags = section ? readFileTags(new Cursor(section.data)) : new Map<number, number>();
  const fpu = tags.get(TAG.fpu) ?? 0;
  return {
    architecture: architectureName(tags),
    fpu: fpu < FPUS.length ? FPUS[fpu] : `FPU number ${fpu}`,
    hardFloat: tags.get(TAG.vfpArguments) === 1,
  };
}

function architectureName(tags: Map<number, number>): string | undefined {
  const number = tags.get(TAG.architecture);
  if (number === undefined) return undefined;
  const name = ARCHITECTURES[number] ?? `ARM architecture number ${number}`;
  const profile = String.fromCharCode(tags.get(TAG.profile) ?? 0);
  return name === "ARMv7" && "ARM".includes(profile) ? `${name}-${profile}` : name;
}

/** The numeric tags that Arm defines and that apply to the whole file. */
function readFileTags(section: Cursor): Map<number, number> {
  const tags = new Map<number, number>();
  if (section.byte() !== FORMAT_VERSION) throw damaged();
  while (!section.done) {
    const vendor = section.block(0);
    if (new TextDecoder().decode(vendor.string()) !== "aeabi") continue;
    while (!vendor.done) {
      const scope = vendor.byte();
      const attributes = vendor.block(1);
      while (scope === TAG.file && !attributes.done) {
        const tag = attributes.unsignedLeb128();
        // Above 32, odd tags hold strings, so that unknown ones can be skipped.
        const isString = tag === TAG.rawName || tag === TAG.name || (tag > TAG.compatibility && tag % 2 === 1);
        if (!isString) tags.set(tag, attributes.unsignedLeb128());
        if (isString || tag === TAG.compatibility) attributes.string();
      }
    }
  }
  return tags;
}

function damaged(): InputError {
  return new InputError("the .ARM.attributes section is damaged");
}

class Cursor {
  private offset = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get done(): boolean {
    return this.offset === this.bytes.length;
  }

  byte(): number {
    return this.take(1)[0];
  }

  unsignedLeb128(): number {
    for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw damaged();
  }

  string(): Uint8Array {
    const text = this.take(this.bytes.indexOf(0, this.offset) - this.offset);
    this.byte();
    return text;
  }

  /** A block whose length counts its own four bytes and the `prefixBytes` before them. */
  block(prefixBytes: number): Cursor {
    const lengthBytes = this.take(4).reduceRight((sum, byte) => sum * 256 + byte, 0);
    return new Cursor(this.take(lengthBytes - 4 - prefixBytes));
  }

  private take(count: number): Uint8Array {
    if (count < 0 || this.offset + count > this.bytes.length) throw damaged();
    return this.bytes.subarray(this.offset, (this.offset += count));
  }
}
