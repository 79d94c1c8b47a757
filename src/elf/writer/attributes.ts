/** Build attributes, by which ARM and RISC-V linkers refuse to mix incompatible objects. */
import { ByteWriter } from "./bytes.js";
import type { NewSection } from "./object.js";

/** SHT_ARM_ATTRIBUTES and SHT_RISCV_ATTRIBUTES. */
const SHT_ATTRIBUTES = 0x70000003;
const FORMAT_VERSION = 0x41;
const TAG_FILE = 1;

export interface Attributes {
  readonly section: string;
  readonly vendor: string;
  /** The values, by the number of their tag. */
  readonly tags: Readonly<Record<number, number | string>>;
}

export function attributesSection({ section, vendor, tags }: Attributes): NewSection {
  const values = new ByteWriter();
  // A tag that is absent counts as 0.
  for (const [tag, value] of Object.entries(tags).filter(([, given]) => given !== 0)) {
    values.varint(Number(tag));
    if (typeof value === "string") values.string(value);
    else values.varint(value);
  }
  // Each length counts its own four bytes, and the inner one its tag as well.
  const subsection = new ByteWriter();
  subsection.string(vendor);
  subsection
    .integers(1, TAG_FILE)
    .integers(4, 5 + values.length)
    .bytes(values.finish());
  const whole = new ByteWriter().integers(1, FORMAT_VERSION).integers(4, 4 + subsection.length);
  return { name: section, type: SHT_ATTRIBUTES, bytes: whole.bytes(subsection.finish()).finish() };
}
