/** Build attributes, by which ARM and RISC-V linkers refuse to mix incompatible objects. */
import { ATTRIBUTES_VERSION, TAG_FILE } from "../attributes.js";
import { SHT_ATTRIBUTES } from "../constants/sections.js";
import { ByteWriter } from "./bytes.js";
import type { NewSection } from "./object.js";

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
  const whole = new ByteWriter().integers(1, ATTRIBUTES_VERSION).integers(4, 4 + subsection.length);
  return { name: section, type: SHT_ATTRIBUTES, bytes: whole.bytes(subsection.finish()).finish() };
}
