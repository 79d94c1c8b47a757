/** The ELF header, with every field explained. */
import { counted } from "../../support/listing.js";
import { FILE_TYPES, headerFlags, MACHINES, SYSTEM_ABIS } from "../constants/header.js";
import type { ElfHeader } from "../header.js";
import { HEADER, IDENTIFICATION } from "../records.js";
import { recordView } from "./record.js";

export const HEADER_VIEW = recordView<ElfHeader>({
  layout: { ...IDENTIFICATION, ...HEADER },
  title: () => "ELF header",
  interpret(header, field) {
    const { raw, reader } = header;
    switch (field) {
      case "EI_CLASS":
        return [{ name: `ELFCLASS${header.bits}`, description: `${header.bits}-bit` }];
      case "EI_DATA":
        return reader.littleEndian
          ? [{ name: "ELFDATA2LSB", description: "Little-endian" }]
          : [{ name: "ELFDATA2MSB", description: "Big-endian" }];
      case "EI_OSABI":
        return [SYSTEM_ABIS.of(raw.EI_OSABI, raw.e_machine)];
      case "e_type":
        return [FILE_TYPES.of(raw.e_type)];
      case "e_machine":
        return [MACHINES.of(raw.e_machine)];
      case "e_flags":
        return headerFlags(raw.e_flags, raw.e_machine);
      case "e_phnum":
        return counted(header.segmentCount, "segment");
      case "e_shnum":
        return counted(reader.sections.length, "section");
      case "e_shstrndx":
        return reader.namesIndex ? `Section ${reader.namesIndex}` : "None";
      default:
        return undefined;
    }
  },
});
