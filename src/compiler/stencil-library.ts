/** The stencils of one family in one precision, by instruction and registers or by name. */
import type { Precision } from "../graph/interpreter.js";
import { platform } from "../support/platform.js";
import type { Architecture, Family } from "./architectures/architecture.js";
import { INSTRUCTIONS, MEMORY, variantName } from "./instructions.js";
import type { Piece } from "./piece.js";
import { reachesOf, StencilObject } from "./stencil-object.js";
import { ARITY } from "./tape.js";

export { Fill, type Hole, type Piece } from "./piece.js";

const PLACES = MEMORY + 1;
const NO_POSITIONS = new Uint16Array(0);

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
  /** The variants that have been cut, from 1. For each instruction, their positions by their places. */
  private readonly variants: (Piece | undefined)[] = [undefined];
  private readonly positions = INSTRUCTIONS.map(() => NO_POSITIONS);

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
    // Of three operands, the first is the destination.
    const key = ((ARITY[code] === 3 ? c : a) * PLACES + b) * PLACES + destination;
    const positions = this.positions[code];
    const known = key < positions.length ? this.variants[positions[key]] : undefined;
    return known ?? this.loadVariant(code, key, [destination, a, b, c]);
  }

  /** The stencil with this name in its C source. */
  named(name: string): Piece {
    return this.object.named(name);
  }

  private loadVariant(code: number, key: number, places: number[]): Piece {
    const instruction = INSTRUCTIONS[code];
    if (this.positions[code] === NO_POSITIONS) this.positions[code] = new Uint16Array(PLACES ** 3);
    const used = places.slice(0, 1 + Math.max(1, instruction.arity));
    const variant = this.named(variantName(instruction, used));
    this.positions[code][key] = this.variants.push(variant) - 1;
    return variant;
  }
}
