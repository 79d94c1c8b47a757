/** Compiles any C to an object file, as a C programmer would, and opens it. */
import { architectureNamed, type ArchitectureName } from "../compiler/architectures/index.js";
import type { ElfFile } from "../elf/file.js";
import { openElf } from "../elf/open.js";
import { check, checkOptions, type Rule, TEXT } from "../pictures/options.js";
import { platform } from "../support/platform.js";
import { Clang, headersWithoutLibrary, named, withLibraryAdvice } from "./clang.js";

/** How `compileC` compiles. */
export interface CompileCOptions {
  /** The processor architecture. By default, this machine's. */
  arch?: ArchitectureName;
  /** More words for clang, such as `["-O0", "-DN=4"]`. They follow `-O2`, and so override it. */
  flags?: readonly string[] | string;
}

const FILE = "cell.c";
/** Of a stencil family's flags, those that say which processor it is. */
const PROCESSOR_FLAG = /^(--target=|-m(cpu|fpu|arch|abi)=|-marm$)/;
const FLAGS: Rule = [
  'an array of strings, such as ["-O0"]',
  (value) => [value].flat().every((flag) => typeof flag === "string"),
];

const NO_LIBRARY =
  "For another machine there are only the headers that need no C library, such as <stdint.h>, and " +
  'a small <math.h>. Declare what you call, or give flags: ["-isystem", folder].';

export async function compiledC(source: string, options: CompileCOptions): Promise<ElfFile> {
  check(source, TEXT, "The C source");
  const { arch = platform.hostArchitecture ?? "x86_64", flags = [] } = checkOptions(options, {
    arch: TEXT,
    flags: FLAGS,
  });
  const { instructionSets } = architectureNamed(arch);
  const { scalar } = instructionSets.find((set) => set.scalar.precisions.includes("f64"))!;
  const hasLibrary = platform.system === "linux" && arch === platform.hostArchitecture;
  const given = typeof flags === "string" ? flags.split(/\s+/).filter(Boolean) : flags;
  const words = [
    ...scalar.flags.filter((flag) => PROCESSOR_FLAG.test(flag)),
    ...(hasLibrary ? [] : headersWithoutLibrary()),
    ...["-c", "-O2", "-Wall", "-g", "-fdebug-compilation-dir=."],
    ...["-Xclang", "-main-file-name", "-Xclang", FILE],
    ...given,
  ];
  const clang = await Clang.find();
  const { output, warnings } = await clang.compile(named(source, FILE), words).catch((error) => {
    throw hasLibrary ? error : withLibraryAdvice(error, NO_LIBRARY);
  });
  if (warnings) console.warn(warnings);
  if (platform.codecs.latin1(output.subarray(0, 4)) !== "\x7fELF") {
    throw new RangeError(`With the flags ${given.join(" ")}, clang does not make an ELF object.`);
  }
  return openElf(output, { name: "cell.o", sources: { [FILE]: source } });
}
