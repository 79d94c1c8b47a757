/** Capstone, the disassembler, which loads on first use. */
import { platform } from "../../support/platform.js";

/** An instruction in words. */
export interface Decoded {
  readonly size: number;
  readonly mnemonic: string;
  readonly operands: string;
}

interface Handle {
  disasm_iter(
    bytes: Uint8Array,
    address: bigint,
    each: (decoded: { size: number; mnemonic: string; op_str: string }) => boolean,
  ): number;
}

type Library = Record<`${"ARCH" | "MODE"}_${string}`, number> & {
  Capstone: new (architecture: number, mode: number) => Handle;
};

/** Decodes up to `most` instructions, and stops at the first that it does not know. */
export type Engine = (bytes: Uint8Array, address: bigint, most?: number) => Decoded[];

let loading: Promise<Capstone> | undefined;

export class Capstone {
  private readonly engines = new Map<string, Engine>();

  static load(): Promise<Capstone> {
    return (loading ??= loadLibrary().then((library) => new Capstone(library)));
  }

  private constructor(private readonly library: Library) {}

  /** The engine for an architecture and its modes, by Capstone's names without their prefixes. */
  engine(architecture: string, modes: readonly string[], littleEndian = true): Engine {
    const { library, engines } = this;
    const all = littleEndian ? modes : [...modes, "BIG_ENDIAN"];
    const key = `${architecture} ${all}`;
    if (!engines.has(key)) {
      const mode = all.reduce((bits, name) => bits | library[`MODE_${name}`], 0);
      engines.set(key, engineOf(new library.Capstone(library[`ARCH_${architecture}`], mode)));
    }
    return engines.get(key)!;
  }
}

function engineOf(handle: Handle): Engine {
  return (bytes, address, most = 1) => {
    const found: Decoded[] = [];
    handle.disasm_iter(bytes, address, ({ size, mnemonic, op_str: operands }) => {
      return found.push({ size, mnemonic, operands }) < most;
    });
    return found;
  };
}

async function loadLibrary(): Promise<Library> {
  const { files } = platform;
  const wasmBinary = files.read(files.dependencyPath("@alexaltea/capstone-js/dist/capstone.wasm"));
  // @ts-expect-error The package has no declarations.
  const { default: instantiate } = await import("@alexaltea/capstone-js");
  return instantiate({ wasmBinary });
}
