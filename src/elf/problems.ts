/** Reads every table of a file, to find what is wrong with it. */
import { attempt, type ElfError } from "./errors.js";
import type { ElfFile } from "./file.js";
import { holdsSymbols } from "./table-directory.js";

/** Each check stops at its first fault, so a badly damaged file gives a short list. */
export function findProblems(file: ElfFile, thorough: boolean): ElfError[] {
  const { reader } = file;
  const checks: (() => readonly ElfError[] | void)[] = [
    () => file.sections.problems,
    () => reader.sections.forEach((header) => reader.storedSize(header)),
    () => void file.segments.map((s) => reader.check(s.offset, s.fileSize, s.extent)),
    () => file.tables.directory.problems,
    () => (file.dynamic.length > 0 ? [file.tables.dynamicNames.problem ?? []].flat() : []),
    () => file.symbols.problems,
    () => file.dynamicSymbols.problems,
    () => file.tables.relocations.problems,
    () => file.notes.problems,
  ];
  if (thorough) {
    checks.push(
      () => {
        const { tables } = file;
        for (const header of tables.headers.filter(holdsSymbols))
          tables.symbolTable(header).verify();
      },
      () => {
        for (const relocation of file.relocations) void [relocation.symbol, relocation.addend];
      },
    );
  }
  const problems = checks.flatMap((check) => attempt(check) ?? []);
  return [...new Map(problems.map((problem) => [problem.message, problem])).values()];
}
