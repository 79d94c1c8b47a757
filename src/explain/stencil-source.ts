/** Finds the C that a stencil was compiled from. */
import type { Family } from "../compiler/architectures/architecture.js";
import type { Compiled, CompileOptions } from "../compiler/compile.js";
import { type Piece, sourceNameOf } from "../compiler/piece.js";
import { StencilLibrary } from "../compiler/stencil-library.js";
import { type Variant, variantsOf } from "../compiler/variants.js";
import { decodeUtf8 } from "../support/bytes.js";
import { platform } from "../support/platform.js";

export const TWO_MEANINGS_OF_A = "The hole named A is a symbol, so in a formula it is S.";

/** Such as "add" for `add_r2_r5_m_far`. */
export function operationOf(symbol: string): string {
  return sourceNameOf(symbol).replace(/(_r\d+|_m)+$/, "");
}

/** Whether hole A, B or C of an operation is the offset of a slot, and not a plain number. */
export function isSlotHole(operation: string, hole: string): boolean {
  return !/^((read|splat|write) A|(align|step|overlap) B)$/.test(`${operation} ${hole}`);
}

/** A definition with the comment above it. It ends on its first line, or at a brace in column 0. */
const DEFINITION =
  /^(?:\/\*(?:[^*]|\*(?!\/))*\*\/\n)?(?:(?:STENCIL|HELPER)\((\w+)\)|INLINE \w+ (op_\w+)\([^)]*\)) \{(?:.*\}$|[^]*?^\})/gm;

const LONGEST_STATEMENT = 63;

let definitions: Map<string, string> | undefined;
const variants = new Map<Family, Map<string, Variant>>();

function definitionOf(name: string): string | undefined {
  if (!definitions) {
    const { list, packagePath, read } = platform.files;
    const files = ["", "math"].flatMap((folder) =>
      list(packagePath("stencils", folder))
        .filter((file) => /\.[ch]$/.test(file))
        .map((file) => packagePath("stencils", folder, file)),
    );
    definitions = new Map();
    for (const file of files) {
      for (const [text, stencil, operation] of decodeUtf8(read(file)).matchAll(DEFINITION)) {
        // Of the definitions under #if and #else, the last is the portable one.
        definitions.set(stencil ?? operation, text);
      }
    }
  }
  return definitions.get(name);
}

function variantsByName(family: Family): Map<string, Variant> {
  if (!variants.has(family)) {
    variants.set(family, new Map(variantsOf(family).map((variant) => [variant.name, variant])));
  }
  return variants.get(family)!;
}

/** The source of a stencil or a helper, after that of the operation that it applies. */
export function sourceOf(family: Family, symbol: string): string | undefined {
  const name = sourceNameOf(symbol);
  const all = variantsByName(family);
  const isHelper = name.startsWith("helper_");
  const variant = isHelper
    ? [...all.values()].find(({ instruction }) => `helper_${instruction.name}` === name)
    : all.get(name);
  if (!variant) return definitionOf(name);
  const showsOperation = isHelper || variant.instruction.form !== "helper";
  const operation = showsOperation ? definitionOf(`op_${variant.instruction.name}`) : undefined;
  return operation ? `${operation}\n${variant.source}` : variant.source;
}

/** The family that one of a program's own stencils was cut from. */
export function familyOf({ origin }: Piece, options: CompileOptions): Family {
  const { architecture, precision } = options;
  const { scalar, packed, narrow } = options.instructionSet;
  return [scalar, packed, narrow].find(
    (family) => family && origin === StencilLibrary.of(architecture, family, precision).object,
  )!;
}

/** What a stencil does, as the C between its braces on one line. Long bodies are cut short. */
export function statementOf({ assembly, options }: Compiled, position: number): string {
  const stencil = assembly.stencils[position];
  const { sourceName: name, origin } = stencil;
  if (origin.operation) return userStatement(origin.operation.title, origin.operation.arity);
  const family = familyOf(stencil, options);
  const variant = variantsByName(family).get(name);
  const whole = (variant?.source ?? definitionOf(name) ?? "").replace(/\/\*[^]*?\*\//g, "");
  const source = whole.replace(
    /#if LANES > 1\n([^]*?)#else\n([^]*?)#endif/g,
    family.vectorBytes ? "$1" : "$2",
  );
  const body = /\{([^]*?)(NEXT|RETURN);/.exec(source)?.[1] ?? /\{([^]*)\}/.exec(source)?.[1] ?? "";
  const line = name === "finish" ? "return;" : body.replace(/\s+/g, " ").trim();
  return line.length > LONGEST_STATEMENT ? `${line.slice(0, LONGEST_STATEMENT)}…` : line;
}

/** What the stencil of a user's operation does to the registers, or to one lane of them. */
export function userStatement(callee: string, arity: number, lane = ""): string {
  const operands = Array.from({ length: arity }, (_, k) => `r${k}${lane}`);
  return `r0${lane} = ${callee}(${operands.join(", ")});`;
}
