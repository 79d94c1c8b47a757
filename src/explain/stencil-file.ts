/** The compiler's own object files, opened as ELF, with what the compiler knows about them. */
import type { Architecture, Family } from "../compiler/architectures/architecture.js";
import type { ArchitectureName } from "../compiler/architectures/index.js";
import { objectPath } from "../compiler/stencil-library.js";
import { counted, type Part } from "../support/listing.js";
import { ElfFile } from "../elf/file.js";
import type { ElfRelocation } from "../elf/relocation.js";
import { openSource } from "../elf/source.js";
import type { ElfSymbol } from "../elf/symbol.js";
import type { Annotation } from "../elf/code/disassembly.js";
import { PRESENTER } from "../elf/views/index.js";
import type { Precision } from "../graph/interpreter.js";
import { resolveOptions } from "../runtime/options.js";
import { groupByOperation, type StencilGroupList } from "./stencil-groups.js";
import { isSlotHole, operationOf, sourceOf, TWO_MEANINGS_OF_A } from "./stencil-source.js";

/** Which of an architecture's objects to open. */
export interface StencilFileOptions {
  /** The width of floats. By default "f64". */
  precision?: Precision;
  /** Such as "sse2" or "avx512". By default, the first that has three-operand arithmetic. */
  instructionSet?: string;
  /** Opens the vector stencils that array code is made of, in place of the scalar ones. */
  packed?: boolean;
}

const OPTION_NAMES = ["precision", "instructionSet", "packed"];

export function meaningOfHole({ symbol }: ElfRelocation, stencil: string): string | undefined {
  const name = symbol?.name ?? "";
  if (name === "CONTINUE") return "the next stencil";
  if (name === "TARGET") return "the stencil to jump to";
  if (name.startsWith(".Lpcrel")) return "the instruction that holds the high bits";
  if (name.startsWith("helper_")) return "a routine that the program carries once";
  if (symbol?.sectionName.includes("rodata")) return "a constant that the program carries";
  if (!/^[ABC]$/.test(name)) return undefined;
  const operation = operationOf(stencil);
  if (isSlotHole(operation, name)) return "the offset of a slot in the data area";
  if (/^(step|overlap)$/.test(operation)) return "the bytes in one step";
  return operation === "splat"
    ? "an offset in an array or in the program's data"
    : "an offset in the array";
}

/** Where a stencil's closing jump starts, if the compiler cuts one. */
export function closingJumpOf(symbol: ElfSymbol, architecture: Architecture): number | undefined {
  const last = symbol.relocations.at(-1);
  if (last?.symbol?.name !== "CONTINUE") return undefined;
  const type = Number(last.raw.r_info! & (symbol.file.reader.is64 ? 0xffffffffn : 0xffn));
  return architecture.closingJump(symbol.data, Number(last.offset - symbol.start), type);
}

/** An object file that the compiler cuts its stencils from. Its functions show their C source. */
export class StencilFile extends ElfFile {
  /** @internal */
  constructor(
    private readonly architecture: Architecture,
    private readonly family: Family,
    /** The width of its floats. */
    readonly precision: Precision,
  ) {
    const path = objectPath(architecture, family, precision);
    super(openSource(path).source, path.split(/[\\/]/).at(-1), PRESENTER);
  }

  /** Its stencils, grouped by the operation that they are register variants of. */
  get operations(): StencilGroupList {
    return this.once("operations", () => groupByOperation(this));
  }

  /** The C source of a stencil or a helper, by its symbol's name. */
  sourceOf(name: string): string | undefined {
    return sourceOf(this.family, this.symbols.get(name).name);
  }

  /** @internal Where a stencil's closing jump starts, if the compiler cuts one. */
  cutOf(symbol: ElfSymbol): number | undefined {
    return closingJumpOf(symbol, this.architecture);
  }

  /** @internal */
  override annotationOf(symbol: ElfSymbol): Annotation {
    return {
      source: sourceOf(this.family, symbol.name),
      note: symbol.relocations.has("A") ? TWO_MEANINGS_OF_A : undefined,
      cutAt: this.cutOf(symbol),
      meaningOf: (relocation) => meaningOfHole(relocation, symbol.name),
    };
  }

  protected override parts(): Part[] {
    const stencils = this.operations.map(({ count }) => count).reduce((a, b) => a + b, 0);
    const total = `${counted(stencils, "stencil")} for ${counted(this.operations.length, "operation")}`;
    return [...super.parts(), { note: `${total}. Use .operations to see them grouped.` }];
  }
}

/**
 * Opens the object file that the compiler cuts an architecture's stencils from. It is an ELF file
 * like any other, whose functions also show their C source and the jump that is cut.
 *
 * ```ts
 * stencils("aarch64").operations;
 * stencils("x86_64").symbols.get("add_r0_r1_m");
 * ```
 */
export function stencils(arch?: ArchitectureName, options: StencilFileOptions = {}): StencilFile {
  const { architecture, family, precision } = buildFor(arch, options);
  return new StencilFile(architecture, family, precision);
}

/** One family of stencils in one precision. */
export interface Build {
  readonly architecture: Architecture;
  readonly family: Family;
  readonly precision: Precision;
}

/** The build that a user means by an architecture and some options. */
export function buildFor(arch: ArchitectureName | undefined, options: StencilFileOptions): Build {
  const unknown = Object.keys(options).find((key) => !OPTION_NAMES.includes(key));
  if (unknown) {
    throw new TypeError(`Unknown option "${unknown}". The options are ${OPTION_NAMES.join(", ")}.`);
  }
  const { packed, ...rest } = options;
  const resolved = resolveOptions({ arch, ...rest });
  const { architecture, precision } = resolved;
  const familyOf = (set: typeof resolved.instructionSet): Family | undefined =>
    packed ? set.packed : set.scalar;
  // The default does not depend on this machine, so that a notebook shows the same everywhere.
  const usable = (options.instructionSet ? [resolved.instructionSet] : architecture.instructionSets)
    .flatMap((set) => familyOf(set) ?? [])
    .filter(({ precisions }) => precisions.includes(precision));
  const family = usable.find(({ threeOperands }) => threeOperands) ?? usable[0];
  if (!family) {
    throw new RangeError(
      `${architecture.name} has no packed stencils in ${precision}: its array code is scalar.`,
    );
  }
  return { architecture, family, precision };
}
