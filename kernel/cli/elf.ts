/** `patchlab elf`: the tables of an object file, in a terminal. */
import { Command, InvalidArgumentError, Option } from "commander";
import type { ElfRequest } from "./elf-report.js";

function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, 0 or more.");
}

function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export const elfCommand = new Command("elf")
  .description("Show the tables of an ELF file or an ar archive; with no options, a summary")
  .argument("<file>", "an object, an executable, a shared library or an archive")
  .option("-H, --header", "the ELF header, with every field explained")
  .option("-S, --sections", "the sections")
  .option("-l, --segments", "the program headers")
  .option("-s, --symbols", "the symbols of .symtab, or else of .dynsym")
  .option("--dynamic-symbols", "the symbols of .dynsym")
  .option("--functions", "the symbols of functions")
  .option("--objects", "the symbols of data")
  .option("-r, --relocations", "the entries of every relocation table")
  .option("-d, --dynamic", "the dynamic section")
  .option("-n, --notes", "the notes")
  .option(
    "-a, --all",
    "the header, sections, segments, symbols, relocations, dynamic section, notes",
  )
  .option("--sizes", "what takes the flash and the RAM")
  .option("--diff <older-file>", "how the sizes have changed since another build")
  .option("--lines", "the line tables of a file built with -g")
  .option("--flow-graph <symbol>", "a function's blocks and the branches between them", repeated)
  .option(
    "-D, --disassemble <symbol>",
    "a function's instructions, source lines and holes",
    repeated,
  )
  .option("-x, --hex <section>", "a section's bytes, by name or index", repeated)
  .option("-p, --strings <section>", "a section's strings, by name or index", repeated)
  .option("--check", "read every table, and list what is damaged")
  .option("--member <name>", "look at this member of an archive")
  .option("--where <field=value>", "keep rows that match; /…/ is a pattern, a,b a choice", repeated)
  .option("--sort <field>", "order the rows by a field")
  .option("--descending", "with --sort, put the largest first")
  .option("--limit <rows>", "the most rows in a table", wholeNumber)
  .option("--no-demangle", "leave C++ and Rust names as they are in the file")
  .addOption(
    new Option("--format <format>", "how to write it")
      .choices(["text", "markdown", "html", "json"])
      .default("text"),
  )
  .action(async (file: string, request: ElfRequest) => {
    const { report } = await import("./elf-report.js");
    const { output, problems } = await report(file, request);
    if (output) process.stdout.write(`${output}\n`);
    for (const problem of problems) console.error(`patchlab: ${problem}`);
    if (problems.length > 0) process.exitCode = 1;
  });
