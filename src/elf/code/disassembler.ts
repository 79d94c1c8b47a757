/** Decodes machine code with Capstone, which loads on first use. */
import { platform } from "../../support/platform.js";
import { EM_386, EM_AARCH64, EM_ARM, EM_MIPS, EM_RISCV, EM_X86_64 } from "../constants/header.js";
import { hex } from "../format.js";

/** One instruction, or a few bytes of data among instructions. */
export interface ElfInstruction {
  /** Its address; in an object, its offset in its section. */
  readonly address: bigint;
  /** Its encoding, in the order of the file. */
  readonly bytes: Uint8Array;
  /** Such as "vaddsd". Data, and what cannot be decoded, is ".word", ".short" or ".byte". */
  readonly mnemonic: string;
  /** The text after the mnemonic. */
  readonly operands: string;
}

/** Which instructions some bytes hold. */
export interface Processor {
  readonly machine: number;
  readonly is64: boolean;
  readonly littleEndian: boolean;
}

/** From `start` on, the bytes are ordinary instructions, Thumb instructions, or data. */
export interface Region {
  readonly start: number;
  readonly kind: "code" | "thumb" | "data";
}

interface Decoded {
  readonly size: number;
  readonly mnemonic: string;
  readonly op_str: string;
}

interface Engine {
  disasm_iter(bytes: Uint8Array, address: bigint, each: (decoded: Decoded) => boolean): number;
}

type Capstone = Record<`${"ARCH" | "MODE"}_${string}`, number> & {
  Capstone: new (architecture: number, mode: number) => Engine;
};

/** Capstone copies its input, and starts anew after each thing that it cannot decode. */
const CHUNK_BYTES = 4096;

let loading: Promise<Capstone> | undefined;

async function loadCapstone(): Promise<Capstone> {
  const { files } = platform;
  const wasmBinary = files.read(files.dependencyPath("@alexaltea/capstone-js/dist/capstone.wasm"));
  // @ts-expect-error The package has no declarations.
  const { default: instantiate } = await import("@alexaltea/capstone-js");
  return instantiate({ wasmBinary });
}

export function canDisassemble(machine: number): boolean {
  return [EM_386, EM_X86_64, EM_ARM, EM_AARCH64, EM_MIPS, EM_RISCV].includes(machine);
}

/** The modes to try in turn: an ELF header does not say which of them its code needs. */
function modesOf(cs: Capstone, { machine, is64 }: Processor, isThumb: boolean): number[][] {
  switch (machine) {
    case EM_386:
      return [[cs.ARCH_X86, cs.MODE_32]];
    case EM_X86_64:
      return [[cs.ARCH_X86, cs.MODE_64]];
    case EM_AARCH64:
      return [[cs.ARCH_ARM64, cs.MODE_ARM]];
    case EM_ARM: {
      const base = isThumb ? cs.MODE_THUMB : cs.MODE_ARM;
      const modes = isThumb ? [0, cs.MODE_V8, cs.MODE_MCLASS] : [0, cs.MODE_V8];
      return modes.map((mode) => [cs.ARCH_ARM, base | mode]);
    }
    case EM_MIPS:
      return [[cs.ARCH_MIPS, is64 ? cs.MODE_MIPS64 : cs.MODE_MIPS32]];
    default:
      return [[cs.ARCH_RISCV, (is64 ? cs.MODE_RISCV64 : cs.MODE_RISCV32) | cs.MODE_RISCVC]];
  }
}

const engines = new Map<string, Engine>();

export class Disassembler {
  static async load(processor: Processor): Promise<Disassembler> {
    loading ??= loadCapstone();
    return new Disassembler(await loading, processor);
  }

  private constructor(
    private readonly capstone: Capstone,
    private readonly processor: Processor,
  ) {}

  /** Up to `limit` instructions. `regions` are in order, and the first starts at 0. */
  decode(
    bytes: Uint8Array,
    address: bigint,
    regions: readonly Region[],
    limit = Infinity,
  ): ElfInstruction[] {
    const instructions: ElfInstruction[] = [];
    let at = 0;
    const add = ({ size, mnemonic, op_str: operands }: Decoded): boolean => {
      const own = bytes.subarray(at, at + size);
      instructions.push({ address: address + BigInt(at), bytes: own, mnemonic, operands });
      at += size;
      return instructions.length < limit;
    };
    regions.forEach(({ kind }, i) => {
      const end = Math.min(regions[i + 1]?.start ?? Infinity, bytes.length);
      const [first, ...others] = kind === "data" ? [] : this.enginesFor(kind === "thumb");
      while (at < end && instructions.length < limit) {
        const chunk = bytes.subarray(at, Math.min(end, at + CHUNK_BYTES));
        const here = address + BigInt(at);
        if (first?.disasm_iter(chunk, here, add)) continue;
        const addOne = (decoded: Decoded): boolean => add(decoded) && false;
        if (others.some((engine) => engine.disasm_iter(chunk, here, addOne))) continue;
        add(this.data(chunk, kind));
      }
    });
    return instructions;
  }

  private enginesFor(isThumb: boolean): Engine[] {
    const { capstone, processor } = this;
    const order = processor.littleEndian ? 0 : capstone.MODE_BIG_ENDIAN;
    return modesOf(capstone, processor, isThumb).map(([architecture, mode]) => {
      const key = `${architecture} ${mode | order}`;
      if (!engines.has(key)) engines.set(key, new capstone.Capstone(architecture, mode | order));
      return engines.get(key)!;
    });
  }

  /** As many bytes as keep the instructions that follow in step. */
  private data(bytes: Uint8Array, kind: Region["kind"]): Decoded {
    const { machine, littleEndian } = this.processor;
    const isShort = kind === "thumb" || (kind === "code" && machine === EM_RISCV && ~bytes[0] & 3);
    const wanted = machine === EM_386 || machine === EM_X86_64 ? 1 : isShort ? 2 : 4;
    const size = bytes.length < wanted ? 1 : wanted;
    const digits = [...bytes.subarray(0, size)];
    if (littleEndian) digits.reverse();
    const value = digits.reduce((high, byte) => high * 256 + byte, 0);
    const mnemonic = size === 1 ? ".byte" : size === 2 ? ".short" : ".word";
    return { size, mnemonic, op_str: hex(value) };
  }
}
