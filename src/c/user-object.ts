/** Compiles a user's function for one family of stencils, and cuts its stencil out. */
import type { Architecture } from "../compiler/architectures/architecture.js";
import { Fill, type Origin, Piece } from "../compiler/piece.js";
import { STENCIL_FLAGS } from "../compiler/stencil-flags.js";
import { lanesOf, StencilLibrary } from "../compiler/stencil-library.js";
import { StencilObject } from "../compiler/stencil-object.js";
import type { Annotation } from "../elf/code/disassembly.js";
import { ElfFile } from "../elf/file.js";
import type { RawSymbol } from "../elf/reader.js";
import { openSource } from "../elf/source.js";
import type { ElfSymbol } from "../elf/symbol.js";
import { PRESENTER } from "../elf/views/index.js";
import { type Build, closingJumpOf, meaningOfHole } from "../explain/stencil-file.js";
import { userStatement } from "../explain/stencil-source.js";
import type { UserOperation } from "../graph/operations.js";
import { type Clang, headersWithoutLibrary, named } from "./clang.js";
import { obstacleIn, stackUseIn } from "./obstacles.js";
import {
  helperName,
  stencilName,
  type UserFunction,
  userSource,
  wrapperSource,
} from "./wrapper.js";

/** A stencil up to this long is copied at every use. A longer one is called, as `sin` is. */
const LONGEST_IN_LINE = 128;
/** A stock stencil that does nothing but jump to a helper. */
const CALLER = "sin_r0_r0";
/** No C function has this name, so no user's source does. */
const WRAPPER_FILE = "stencil-wrapper.c";

export function flagsFor({ family }: Build): string[] {
  return [
    ...["-O2", "-Wall", "-Wno-unused-function", "-Werror=return-type"],
    "-Werror=implicit-function-declaration",
    ...STENCIL_FLAGS,
    ...family.flags,
    ...headersWithoutLibrary(),
    // Everything is found by its distance, and has its own section, so only what is used is copied.
    ...["-fpie", "-fvisibility=hidden", "-ffunction-sections", "-fdata-sections", "-fno-common"],
    ...["-fstack-size-section", "-g", "-fdebug-compilation-dir=."],
  ];
}

/** The object file of a user's operation. Its functions show which jump is cut. */
class OperationFile extends ElfFile {
  constructor(
    bytes: Uint8Array,
    private readonly user: UserFunction,
    private readonly architecture: Architecture,
    sources: Readonly<Record<string, string>>,
  ) {
    super(openSource(bytes).source, `${user.name}.o`, PRESENTER, sources);
  }

  override annotationOf(symbol: ElfSymbol): Annotation {
    const { user } = this;
    const statement = userStatement(user.name, user.arity);
    const wrappers = {
      [stencilName(user)]: `STENCIL(${symbol.name}) { ${statement} NEXT; }`,
      [helperName(user)]: `HELPER(${symbol.name}) { ${statement} RETURN; }`,
    };
    return {
      source: Object.hasOwn(wrappers, symbol.name) ? wrappers[symbol.name] : undefined,
      note: undefined,
      cutAt: closingJumpOf(symbol, this.architecture),
      meaningOf: (relocation) => meaningOfHole(relocation, symbol.name),
    };
  }
}

export class UserObject extends StencilObject {
  readonly file: ElfFile;
  /** What a program gets for each use of the operation. */
  readonly stencil: Piece;
  /** The function that holds the user's code: that stencil, or the helper that it jumps to. */
  readonly symbol: ElfSymbol;

  constructor(
    clang: Clang,
    private readonly user: UserFunction,
    readonly operation: UserOperation,
    private readonly build: Build,
  ) {
    const { architecture, family, precision } = build;
    const wrapper = wrapperSource(user, precision, lanesOf(family, precision));
    const source = userSource(user.name, user.source, precision) + named(wrapper, WRAPPER_FILE);
    const { output } = clang.compileNow(source, ["-c", ...flagsFor(build)]);
    // Words are read in place, so the bytes must start on a boundary.
    super(output.slice(), architecture, [{ suffix: "", bound: 0 }]);
    const sources = { [`${user.name}.c`]: user.source, [WRAPPER_FILE]: wrapper };
    this.file = new OperationFile(this.elf.bytes, user, architecture, sources);

    const [own, helper] = [stencilName(user), helperName(user)].map((name) =>
      this.file.symbols.get(name),
    );
    const obstacle = obstacleIn(helper, architecture);
    if (obstacle) {
      const where = `${architecture.name} (${family.name}, ${precision})`;
      throw new RangeError(`${user.name} cannot be an operation on ${where}: ${obstacle}.`);
    }
    const isInLine = !obstacleIn(own, architecture) && this.canCopy(this.named(own.name));
    this.symbol = isInLine ? own : helper;
    this.stencil = isInLine ? this.named(own.name) : this.caller(this.stockCaller());
  }

  /** In a huge program only a caller has a long jump. A stencil in line has no jump that far. */
  override widened(stencil: Piece): Piece {
    return stencil;
  }

  override stackUseOf({ name }: Piece): number {
    const { symbols, sections } = this.file;
    const section = symbols.has(name) ? symbols.get(name).section! : sections.get(name);
    return stackUseIn(section) ?? 0;
  }

  protected override findSymbol(name: string): RawSymbol {
    return this.elf.symbol(this.symbols, this.file.symbols.get(name).index);
  }

  /** A string or a small table is indexed past its first entry. */
  protected override hasSeparateEntries(): boolean {
    return false;
  }

  /** A literal pool must be aligned, and only some processors reach a constant from anywhere. */
  private canCopy(stencil: Piece): boolean {
    const reachesAll = this.architecture.jumpReach === undefined;
    return (
      stencil.size <= LONGEST_IN_LINE &&
      this.dataRangesOf(stencil).length === 0 &&
      (reachesAll || !stencil.needsPieces)
    );
  }

  private stockCaller(): Piece {
    const { architecture, family, precision } = this.build;
    return StencilLibrary.of(architecture, family, precision).named(CALLER);
  }

  /** A copy of a stock caller, whose hole for the helper is given the user's. */
  private caller(stock: Piece): Piece {
    const helper = this.sectionOf(helperName(this.user));
    let far: Piece | undefined;
    const origin: Origin = {
      architecture: this.architecture,
      operation: this.operation,
      widened: (_, offset) => (far ??= this.caller(stock.origin.widened(stock, offset))),
      stackUseOf: () => stock.origin.stackUseOf(stock),
      dataRangesOf: () => stock.origin.dataRangesOf(stock),
    };
    const name = stock.name.replace(CALLER, () => stencilName(this.user));
    const caller = new Piece(name, stock.bytes, origin);
    for (const hole of stock.holes) {
      caller.addHole(hole.fill === Fill.Piece ? { ...hole, piece: helper } : hole);
    }
    return caller;
  }
}
