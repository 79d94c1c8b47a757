/** The sections of DWARF, expanded, and in an object relocated as if every section were at 0. */
import { ByteCursor } from "../cursor.js";
import { ElfError } from "../errors.js";
import type { ElfFile } from "../file.js";
import { isUnderstood } from "../machines/field.js";
import type { ElfRelocation } from "../relocation.js";
import type { ElfSection } from "../section.js";
import { Words } from "../words.js";

/** What a relocation makes of the value at its place, and of its symbol plus its addend. */
const FORMULAS: Readonly<Record<string, (stored: bigint, target: bigint) => bigint>> = {
  "S + A": (_, target) => target,
  "(S + A) | T": (_, target) => target,
  "V + S + A": (stored, target) => stored + target,
  "V - S - A": (stored, target) => stored - target,
};

export class DebugSection {
  readonly words: Words;
  private readonly sectionIndexes = new Map<number, number>();
  /** The relocations that could not be applied. */
  readonly skipped: ElfRelocation[] = [];

  /** @param name Such as "line", for `.debug_line`. */
  static all(file: ElfFile, name: string): DebugSection[] {
    const names = [`.debug_${name}`, `.zdebug_${name}`];
    const sections = file.sections.where({ name: names });
    return sections.map((section) => new DebugSection(section));
  }

  private constructor(readonly section: ElfSection) {
    const { file, words } = section;
    this.words = words;
    if (file.isLinked) return;
    const { relocations } = section;
    if (relocations.problems.length > 0) throw relocations.problems[0];
    if (relocations.length > 0) this.words = new Words(new Uint8Array(words.bytes), words);
    for (const relocation of relocations) this.apply(relocation);
  }

  cursor(at = 0): ByteCursor {
    return new ByteCursor(this.words, this.section.name, at);
  }

  /** In an object, the section that the address at this offset lies in. */
  sectionIndexAt(offset: number): number | undefined {
    return this.sectionIndexes.get(offset);
  }

  private apply(relocation: ElfRelocation): void {
    const { calculation, size, bits, symbol, addend } = relocation;
    if (!calculation && relocation.activeSteps.every(isUnderstood)) return;
    const formula = FORMULAS[calculation];
    if (!formula || bits !== 8 * size || addend === undefined) {
      this.skipped.push(relocation);
      return;
    }
    const at = this.cursor(Number(relocation.offset)).skip(size);
    const value = formula(this.words.integer(at, size), (symbol?.value ?? 0n) + addend);
    this.words.setInteger(at, size, value);
    if (symbol?.section) this.sectionIndexes.set(at, symbol.section.index);
  }
}

/** The sections that a file has one of, each read when it is first needed. */
export class DebugSections {
  private readonly loaded = new Map<string, DebugSection | undefined>();

  constructor(readonly file: ElfFile) {}

  get(name: string): DebugSection {
    if (!this.loaded.has(name)) this.loaded.set(name, DebugSection.all(this.file, name)[0]);
    const section = this.loaded.get(name);
    if (section) return section;
    throw new ElfError(`The debug information refers to .debug_${name}, which the file lacks.`);
  }
}
