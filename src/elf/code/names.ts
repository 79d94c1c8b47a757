/** Puts names to addresses: symbols, PLT stubs, entries of the GOT, and strings. */
import { EM_386, EM_ARM, EM_MIPS, EM_RISCV } from "../constants/header.js";
import { ifIntact } from "../errors.js";
import type { ElfFile } from "../file.js";
import { addendText, hex } from "../format.js";
import { Places } from "../places.js";
import { SHF_ALLOC, SHF_EXECINSTR, SHF_WRITE, SHT_NOBITS } from "../reader.js";
import type { ElfSection } from "../section.js";
import { textOf } from "../text.js";
import { Words } from "../words.js";
import { basicBlocks } from "./blocks.js";
import { type Disassembler, instructionSetOf } from "./disassembler.js";
import { markedKindAt } from "./marks.js";
import { referencesOf, type Surroundings } from "./references.js";
import type { Reference } from "./sets/set.js";

const LONGEST_STUB = 32;
const LONGEST_STRING = 48;
/** A number below this is far more likely a count or a mask than an address. */
const LEAST_ADDRESS = 0x10000n;
/** On MIPS, gp points this far into the GOT. A larger GOT is split, and gp then varies. */
const GP_BIAS = 0x7ff0n;
const LARGEST_SINGLE_GOT = 0x10000;

export class Names {
  private readonly places: Places;
  private readonly stubs = new Map<bigint, string | undefined>();

  constructor(
    private readonly file: ElfFile,
    private readonly disassembler: Disassembler,
  ) {
    this.places = Places.of(file);
  }

  /** What a function that starts at `start` can rely on. */
  surroundings(start: bigint): Surroundings {
    const { file } = this;
    const isMips = file.reader.machine === EM_MIPS && file.isLinked;
    return {
      bits: file.header.bits,
      isMovable: file.header.type !== "ET_EXEC",
      atEntry: new Map(isMips ? [["$t9", start]] : []),
      fixed: file.once("fixed registers", () => ifIntact(() => this.fixedRegisters()) ?? new Map()),
      constantAt: (address, size) => {
        const flags = file.sectionAt(address)?.header.flags ?? SHF_WRITE;
        return flags & SHF_EXECINSTR || !(flags & SHF_WRITE)
          ? this.integerAt(address, size)
          : undefined;
      },
    };
  }

  /** The name of a function, of its stub, or of a place inside it. */
  ofCode(address: bigint, section?: ElfSection): string | undefined {
    return (
      (this.file.isLinked ? this.ofStub(address) : undefined) ?? this.ofSymbol(address, section)
    );
  }

  /** The name of what an instruction of a linked file refers to. */
  ofReference({ address: given, use }: Reference): string | undefined {
    const { file } = this;
    const address = BigInt.asUintN(file.header.bits, given);
    if (use === "number" && (file.header.type !== "ET_EXEC" || address < LEAST_ADDRESS))
      return undefined;
    const section = file.sectionAt(address);
    const isCode = ((section?.header.flags ?? 0) & SHF_EXECINSTR) !== 0;
    if (use === "register") return this.ofCode(address);
    if (use === "memory") {
      const inSection = section && `${section.name}+${hex(address - section.address)}`;
      return this.ofSlot(address) ?? this.ofSymbol(address) ?? inSection;
    }
    const found = this.places.find(isCode ? this.untagged(address) : address);
    if (found?.owner.isFunction) return found.offset === 0 ? found.owner.demangled : undefined;
    return this.ofSymbol(address) ?? (section && this.ofString(section, address - section.address));
  }

  /** The name of what a pointer into a section of code leads to. */
  ofPointer(address: bigint, section: ElfSection | undefined): string | undefined {
    const found = this.places.find(this.untagged(address), section);
    const isFunction = found?.owner.isFunction && found.offset === 0;
    return isFunction ? found.owner.demangled : this.ofSymbol(address, section);
  }

  /** The name of an offset in a section of an object. */
  ofOffset(section: ElfSection, offset: bigint): string | undefined {
    const holdsStrings = section.flags.includes("SHF_STRINGS");
    return (
      this.ofSymbol(offset, section) ?? (holdsStrings ? this.ofString(section, offset) : undefined)
    );
  }

  private ofSymbol(address: bigint, section?: ElfSection): string | undefined {
    const found = this.places.find(address, section);
    return found && found.owner.demangled + (found.offset ? `+${addendText(found.offset)}` : "");
  }

  private ofString(section: ElfSection, offset: bigint): string | undefined {
    const { flags, type } = section.header;
    const isConstant = flags & SHF_ALLOC && !(flags & SHF_WRITE) && type !== SHT_NOBITS;
    if (!isConstant || offset < 0n || offset >= section.size) return undefined;
    const bytes =
      ifIntact(() => section.read(Number(offset), LONGEST_STRING + 1)) ?? new Uint8Array();
    const end = bytes.indexOf(0);
    const text = textOf(bytes.subarray(0, end < 0 ? LONGEST_STRING : end));
    // Two letters and a zero are as likely the start of a table of numbers.
    const isText = text.length > 2 || (text.length === 2 && /^%|\n$/.test(text));
    if (!isText || /[^\P{Cc}\n\r\t]|\\x[89a-f]/u.test(text)) return undefined;
    return JSON.stringify(text) + (end < 0 ? "…" : "");
  }

  /** An entry of the GOT, by the symbol whose address it will hold. */
  private ofSlot(address: bigint): string | undefined {
    const name = this.boundTo(address);
    return name && `${name}@got`;
  }

  private boundTo(slot: bigint): string | undefined {
    const { file } = this;
    const isInGot = file.sectionAt(slot)?.name.startsWith(".got") ?? false;
    return ifIntact(() => {
      const relocation = file.tables.relocations.loadedWithin(slot, 1).at(0);
      if (!isInGot && !/GLOB_DAT|JUMP_SLOT/.test(relocation?.type ?? "")) return undefined;
      const imported = relocation ? relocation.symbol?.demangled : this.inMipsGot(slot);
      if (imported || (relocation && !relocation.type.endsWith("RELATIVE")))
        return imported || undefined;
      const address = relocation ? relocation.addend : this.integerAt(slot, file.reader.wordBytes);
      const found = address ? this.places.find(this.untagged(address)) : undefined;
      return found?.offset === 0 ? found.owner.demangled : undefined;
    });
  }

  /** MIPS needs no relocations for its GOT, whose last entries are for the last dynamic symbols. */
  private inMipsGot(slot: bigint): string | undefined {
    const [got, locals, first] = ["DT_PLTGOT", "DT_MIPS_LOCAL_GOTNO", "DT_MIPS_GOTSYM"].map((tag) =>
      this.tag(tag),
    );
    if (got === undefined || locals === undefined || first === undefined) return undefined;
    const index = (slot - got) / BigInt(this.file.reader.wordBytes) - locals;
    return index < 0n ? undefined : this.file.dynamicSymbols.at(Number(first + index))?.demangled;
  }

  /** A stub of the PLT has no symbol. It is named for the entry of the GOT that it jumps through. */
  private ofStub(address: bigint): string | undefined {
    const section = this.file.sectionAt(address);
    if (!section || !/^\.i?plt/.test(section.name)) return undefined;
    if (!this.stubs.has(address))
      this.stubs.set(
        address,
        ifIntact(() => this.importOf(section, address)),
      );
    const name = this.stubs.get(address);
    return name && `${name}@plt`;
  }

  private importOf(section: ElfSection, address: bigint): string | undefined {
    const { file, disassembler } = this;
    const bytes = section.read(Number(address - section.address), LONGEST_STUB);
    const isArm = file.reader.machine === EM_ARM;
    // GNU ld's stub for a Thumb caller starts with `bx pc`, which goes on in ARM code.
    if (isArm && bytes[0] === 0x78 && bytes[1] === 0x47)
      return this.importOf(section, address + 4n);
    const kind = markedKindAt(file, section.index, address) === "thumb" ? "thumb" : "code";
    const set = instructionSetOf(file.reader.machine, kind);
    const steps = disassembler.decode(bytes, address, [{ start: 0, kind }]).map((instruction) => ({
      instruction,
      set,
      flow: set.flowOf(instruction, disassembler.processor),
      hasHole: false,
    }));
    // A position-independent caller on x86 has put the GOT's address in ebx.
    const got = file.reader.machine === EM_386 ? this.tag("DT_PLTGOT") : undefined;
    const surroundings = {
      ...this.surroundings(address),
      atEntry: new Map(got ? [["ebx", got]] : []),
    };
    const stub = steps.slice(0, steps.findIndex(({ flow }) => flow) + 1);
    const slot = referencesOf(stub, basicBlocks(stub), surroundings).findLast(
      (each) => each?.use === "memory",
    );
    return slot && this.boundTo(BigInt.asUintN(file.header.bits, slot.address));
  }

  private fixedRegisters(): Map<string, bigint> {
    const { file } = this;
    const { machine } = file.reader;
    if (!file.isLinked || (machine !== EM_RISCV && machine !== EM_MIPS)) return new Map();
    const name = machine === EM_RISCV ? "__global_pointer$" : "_gp";
    const value = file.symbols.find((symbol) => symbol.name === name && symbol.isDefined)?.value;
    if (machine === EM_RISCV) return new Map(value === undefined ? [] : [["gp", value]]);
    const got = file.hasSections
      ? file.sections.find((section) => section.name === ".got")
      : undefined;
    const gp = value ?? (got && got.address + GP_BIAS);
    return new Map(gp === undefined || (got?.size ?? 0) > LARGEST_SINGLE_GOT ? [] : [["$gp", gp]]);
  }

  /** A pointer to a Thumb function is odd. */
  private untagged(address: bigint): bigint {
    return this.file.reader.machine === EM_ARM ? address & ~1n : address;
  }

  private tag(name: string): bigint | undefined {
    return ifIntact(() => this.file.dynamic.find(({ tag }) => tag === name)?.value);
  }

  private integerAt(address: bigint, size: number): bigint | undefined {
    const { file } = this;
    return ifIntact(() =>
      new Words(file.loadedBytes(address, size, "An operand"), file.reader).integer(0, size),
    );
  }
}
