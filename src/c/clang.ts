/** Finds the user's clang, and runs it on text. */
import { notebookHost } from "../support/host.js";
import { type Outcome, platform } from "../support/platform.js";

/** Stencils end in `musttail` calls, which clang has had since 13. */
const OLDEST = 13;
const NEWEST_KNOWN = 25;
const PATIENCE_MS = 60_000;

const INSTALLATION: Readonly<Record<string, string>> = {
  linux: "sudo apt install clang, or your system's equivalent",
  darwin: "xcode-select --install, or brew install llvm for every architecture",
  win32: "winget install LLVM.LLVM",
};

/** What clang made, and the warnings that it printed. */
export interface Product {
  readonly output: Uint8Array;
  readonly warnings: string;
}

export class Clang {
  private constructor(private readonly command: string) {}

  /** The one that PATCHLAB_CLANG names; or else `clang`, or the newest of those like `clang-19`. */
  static async find(): Promise<Clang> {
    const chosen = platform.environment("PATCHLAB_CLANG");
    const versions = Array.from({ length: NEWEST_KNOWN - OLDEST + 1 }, (_, i) => NEWEST_KNOWN - i);
    const commands = chosen ? [chosen] : ["clang", ...versions.map((n) => `clang-${n}`)];
    const key = `${commands[0]} ${platform.environment("PATH")}`;
    if (found?.key === key) return found.clang;
    for (const command of commands) {
      if (await isUsable(command)) return (found = { key, clang: new Clang(command) }).clang;
    }
    const problem = chosen
      ? `PATCHLAB_CLANG names ${JSON.stringify(chosen)}, which is not such a clang`
      : "there is none on the PATH";
    throw new Error(
      `Compiling C needs clang ${OLDEST} or later, but ${problem}. Install it ` +
        `(${INSTALLATION[platform.system] ?? INSTALLATION.linux}), or set PATCHLAB_CLANG to its path.`,
    );
  }

  /** Throws clang's own messages if it fails. An interrupt of the notebook stops it. */
  async compile(source: string, flags: readonly string[]): Promise<Product> {
    const signal = notebookHost()?.interruption;
    return productOf(await platform.programs.run(this.line(flags), { input: source, signal }));
  }

  compileNow(source: string, flags: readonly string[]): Product {
    return productOf(platform.programs.runNow(this.line(flags), source, PATIENCE_MS));
  }

  private line(flags: readonly string[]): string[] {
    return [this.command, "-x", "c", "-fno-color-diagnostics", ...flags, "-", "-o", "-"];
  }
}

let found: { key: string; clang: Clang } | undefined;

async function isUsable(command: string): Promise<boolean> {
  try {
    const { output } = await platform.programs.run([command, "--version"]);
    return Number(/clang version (\d+)/.exec(platform.codecs.latin1(output))?.[1]) >= OLDEST;
  } catch (error) {
    if (["ENOENT", "EACCES"].includes((error as { code?: string }).code ?? "")) return false;
    throw error;
  }
}

function productOf({ status, output, errorOutput }: Outcome): Product {
  if (status === 0) return { output, warnings: errorOutput.trimEnd() };
  throw new Error(`clang could not compile this:\n${errorOutput.trimEnd()}`);
}

/** In place of the system's headers: clang's own, such as <stdint.h>, and a small <math.h>. */
export function headersWithoutLibrary(): string[] {
  return ["-nostdlibinc", "-isystem", platform.files.packagePath("stencils", "include")];
}

/** Adds to clang's complaint about a header or a library function what the user cannot see in it. */
export function withLibraryAdvice(error: unknown, advice: string): unknown {
  const complaint = /\.h' file not found|undeclared (library )?function|implicit declaration/;
  if (error instanceof Error && complaint.test(error.message)) {
    return new Error(`${error.message}\n${advice}`);
  }
  return error;
}

/** Makes messages and line tables call the text by a file's name, and count its lines from 1. */
export function named(source: string, file: string): string {
  return `#line 1 "${file}"\n${source.replace(/^\ufeff/, "")}\n`;
}
