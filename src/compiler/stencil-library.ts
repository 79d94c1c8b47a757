/** The stencils of one family in one precision, by instruction and registers or by name. */
import type { Precision } from "../graph/interpreter.js";
import { platform } from "../support/platform.js";
import type { Architecture, Family } from "./architectures/architecture.js";
import { INSTRUCTIONS, MEMORY, variantName } from "./instructions.js";
import type { Piece } from "./piece.js";
import { reachesOf, StencilObject } from "./stencil-object.js";

export { Fill, type Hole, type Piece } from "./piece.js";

const PLACES = MEMORY + 1;

export function objectPath(
  architecture: Architecture,
  family: Family,
  precision: Precision,
): string {
  const name = `${architecture.name}-${family.name}-${precision}.o`;
  return platform.files.packagePath("stencils", "objects", name);
}

export function elementBytes(precision: Precision): number {
  return precision === "f64" ? 8 : 4;
}

export function lanesOf(family: Family, precision: Precision): number {
  return family.vectorBytes ? family.vectorBytes / elementBytes(precision) : 1;
}

const libraries = new Map<Family, Partial<Record<Precision, StencilLibrary>>>();

export class StencilLibrary {
  readonly object: StencilObject;
  private readonly variants: (Piece | undefined)[][] = INSTRUCTIONS.map(() => []);

  static of(architecture: Architecture, family: Family, precision: Precision): StencilLibrary {
    if (!libraries.has(family)) libraries.set(family, {});
    return (libraries.get(family)![precision] ??= new StencilLibrary(
      architecture,
      family,
      precision,
    ));
  }

  private constructor(
    readonly architecture: Architecture,
    readonly family: Family,
    readonly precision: Precision,
  ) {
    const bytes = platform.files.read(objectPath(architecture, family, precision));
    const reaches = reachesOf(architecture, family.vectorBytes ?? elementBytes(precision));
    this.object = new StencilObject(bytes, architecture, reaches);
  }

  /** The variant of an instruction for a destination and operands. Unused operands are 0. */
  variant(code: number, destination: number, a: number, b: number, c: number): Piece {
    const key = ((c * PLACES + b) * PLACES + a) * PLACES + destination;
    return this.variants[code][key] ?? this.loadVariant(code, key, [destination, a, b, c]);
  }

  /** The stencil with this name in its C source. */
  named(name: string): Piece {
    return this.object.named(name);
  }

  private loadVariant(code: number, key: number, places: number[]): Piece {
    const instruction = INSTRUCTIONS[code];
    // A table that has its full length from the start does not become a dictionary in V8.
    if (this.variants[code].length === 0) {
      this.variants[code] = new Array<Piece | undefined>(
        PLACES ** (1 + Math.max(1, instruction.arity)),
      ).fill(undefined);
    }
    const used = places.slice(0, 1 + Math.max(1, instruction.arity));
    return (this.variants[code][key] = this.named(variantName(instruction, used)));
  }
}
