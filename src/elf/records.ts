/** The layout of ELF's records, with a description of every field. */
import type { Words } from "./words.js";

/** A number of bytes, or "word" and "signed" for as many as an address takes. */
type Width = 1 | 2 | 4 | "word" | "signed";

export type Layout = Readonly<Record<string, readonly [width: Width, description: string]>>;

/** A record's fields as they are in the file. Those as wide as an address are bigints. */
export type Raw<L extends Layout> = {
  readonly [Name in keyof L]: L[Name][0] extends number ? number : bigint;
};

export const IDENTIFICATION = {
  EI_CLASS: [1, "The width of addresses"],
  EI_DATA: [1, "The order of bytes in a number"],
  EI_VERSION: [1, "The version of this identification, always 1"],
  EI_OSABI: [1, "The system whose extensions the file uses"],
  EI_ABIVERSION: [1, "The version of those extensions"],
} as const;

export const HEADER = {
  e_type: [2, "The kind of file"],
  e_machine: [2, "The processor that it is for"],
  e_version: [4, "The version of the format, always 1"],
  e_entry: ["word", "The address at which the program starts"],
  e_phoff: ["word", "Where the program headers are in the file"],
  e_shoff: ["word", "Where the section headers are in the file"],
  e_flags: [4, "Settings that the processor's ABI defines"],
  e_ehsize: [2, "The size of this header"],
  e_phentsize: [2, "The size of one program header"],
  e_phnum: [2, "The number of program headers; 0xffff if section 0 has it"],
  e_shentsize: [2, "The size of one section header"],
  e_shnum: [2, "The number of section headers; 0 if section 0 has it"],
  e_shstrndx: [2, "The section with the sections' names; 0xffff if section 0 has it"],
} as const;

export const SECTION = {
  sh_name: [4, "Where its name is among the section names"],
  sh_type: [4, "What it holds"],
  sh_flags: ["word", "How it is linked and loaded"],
  sh_addr: ["word", "Its address in memory, once linked"],
  sh_offset: ["word", "Where its contents are in the file"],
  sh_size: ["word", "Its size in bytes"],
  sh_link: [4, "A related section: the names of symbols, or the symbols of relocations"],
  sh_info: [4, "The section that relocations patch, or the first symbol that is not local"],
  sh_addralign: ["word", "Its address must be a multiple of this"],
  sh_entsize: ["word", "The size of one entry, if it is a table"],
} as const;

export const SYMBOL = {
  st_name: [4, "Where its name is in the string table"],
  st_value: ["word", "Its offset in its section, or once linked its address"],
  st_size: ["word", "Its size in bytes, or 0 if that is unknown"],
  st_info: [1, "Its binding in the high four bits, and its type in the low four"],
  st_other: [1, "Its visibility in the low two bits"],
  st_shndx: [2, "The section that defines it"],
} as const;

export const RELOCATION = {
  r_offset: ["word", "The place to patch: an offset in a section, or once linked an address"],
  r_info: ["word", "The symbol and the type"],
  r_addend: ["signed", "The constant A in the calculation"],
} as const;

export const SEGMENT = {
  p_type: [4, "What it is for"],
  p_offset: ["word", "Where its contents are in the file"],
  p_vaddr: ["word", "Its address in memory"],
  p_paddr: ["word", "Its physical address, such as its place in flash"],
  p_filesz: ["word", "Its size in the file"],
  p_memsz: ["word", "Its size in memory, where the excess is zeros"],
  p_flags: [4, "Its permissions"],
  p_align: ["word", "Its address and its offset agree modulo this"],
} as const;

export const DYNAMIC_ENTRY = {
  d_tag: ["word", "What the entry says"],
  d_val: ["word", "A number, an address, or the place of a name in the string table"],
} as const;

export const NOTE = {
  n_namesz: [4, "The size of the owner's name"],
  n_descsz: [4, "The size of the contents"],
  n_type: [4, "What it says, in the owner's numbering"],
} as const;

/** 64-bit files reorder the fields of two records, so that none needs padding. */
const ORDERS_64 = new Map<Layout, string[]>([
  [SYMBOL, ["st_name", "st_info", "st_other", "st_shndx", "st_value", "st_size"]],
  [
    SEGMENT,
    ["p_type", "p_flags", "p_offset", "p_vaddr", "p_paddr", "p_filesz", "p_memsz", "p_align"],
  ],
]);

function orderOf(layout: Layout, is64: boolean): string[] {
  return (is64 && ORDERS_64.get(layout)) || Object.keys(layout);
}

/** Where each field is in a record. */
export function fieldsOf(
  layout: Layout,
  is64: boolean,
): { name: string; offset: number; size: number }[] {
  let end = 0;
  return orderOf(layout, is64).map((name) => {
    const [width] = layout[name];
    const size = typeof width === "number" ? width : is64 ? 8 : 4;
    end += size;
    return { name, offset: end - size, size };
  });
}

/** Reads a record, whose fields come out in the order that they have in the file. */
export function readRecord<L extends Layout>(layout: L, words: Words, at: number): Raw<L> {
  const record: Record<string, number | bigint> = {};
  for (const name of orderOf(layout, words.is64)) {
    const [width] = layout[name];
    if (typeof width === "number") {
      record[name] = width === 1 ? words.bytes[at] : width === 2 ? words.u16(at) : words.u32(at);
      at += width;
    } else {
      record[name] = width === "word" ? words.address(at) : words.signed(at);
      at += words.is64 ? 8 : 4;
    }
  }
  return record as Raw<L>;
}
