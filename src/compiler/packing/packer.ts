/** Puts small dense algebra on vector instructions, by packing the like instructions of a scalar block. */
import type { Family } from "../architectures/architecture.js";
import { type DataLayout, WideLayout } from "../data-layout.js";
import { regroup } from "../fast-math/regroup.js";
import type { Compilation, Setting } from "../routine.js";
import { schedule } from "../schedule.js";
import { lanesOf } from "../stencil-library.js";
import { NONE, type Tape } from "../tape.js";
import { phasesOf } from "./phases.js";
import { isProduct, Plan } from "./plan.js";
import { findPacks } from "./seeds.js";

/** Shorter blocks cannot save this many instructions, which is what changing families costs. */
const SHORTEST_BLOCK = 24;
const LEAST_GAIN = 40;
/** Nor is a long block cut up, with its values sent through memory, for less than this share of it. */
const LEAST_SHARE = 1 / 16;
/** Regrouping has done more than to fuse if it leaves less than this share of the products. */
const LEAN_SHARE = 3 / 4;

export class Packer {
  /** The slots that only the open block reads or writes, and where each is now if it was moved. */
  readonly movable = new Map<number, number>();
  /** One of the packed settings, if any has been used. */
  used: Setting | undefined = undefined;
  private readonly vectors: readonly Setting[];

  constructor(
    private readonly compilation: Compilation,
    private readonly scalars: Setting,
  ) {
    const { precision } = compilation.options;
    this.vectors = familiesFor(compilation).map((family) => ({
      family,
      layout: new WideLayout(scalars.layout, lanesOf(family, precision)),
    }));
  }

  /**
   * Writes a block in phases, if that is worth it. Regrouping gives each sum an order of its own,
   * which hides the rows of a product. So it comes second, unless it has found products to leave out.
   */
  write(exact: Tape, regrouped: Tape): boolean {
    const { scalars, vectors, compilation, movable } = this;
    if (exact.length < SHORTEST_BLOCK || vectors.length === 0) return false;
    const isLean = regrouped !== exact && productsIn(regrouped) < LEAN_SHARE * productsIn(exact);
    const tape = isLean ? regrouped : exact;
    const layouts = vectors.map(({ layout }): DataLayout => layout);
    const plan = new Plan(
      tape,
      tape.countUses(),
      layouts.map(({ lanes }) => lanes),
      scalars.layout.slotBytes,
      movable,
    );
    findPacks(plan);
    if (plan.gain < Math.max(LEAST_GAIN, LEAST_SHARE * tape.length)) return false;

    const { writer } = compilation;
    const base = scalars.layout.word();
    // A vector may be read from the last scalar before this, and reach past it.
    layouts.at(-1)!.slot();
    const phases = phasesOf(plan, {
      scalars: scalars.layout,
      vectors: layouts,
      base,
      movable,
      copied: (value, to, copy) => writer.watcher?.regrouped(tape, value, to, copy),
    });
    if (!phases) return false;
    writer.control(scalars, "point", base, scalars.layout.constantWord(0), 0, 0);
    writer.control(scalars, "rewind", 0, 0, 0, 0);
    const regroups = compilation.options.fastMath && !isLean;
    for (const phase of phases) {
      const setting = vectors[phase.width] ?? scalars;
      if (phase.width !== NONE) this.used = setting;
      const final = regroups ? regroup(phase.tape, setting, compilation) : phase.tape;
      writer.block(setting, final, schedule(final));
    }
    return true;
  }
}

function familiesFor({ options: { instructionSet, precision }, writer }: Compilation): Family[] {
  const families = writer.slotsAreMemory ? [instructionSet.narrow, instructionSet.packed] : [];
  return families.filter((family): family is Family => !!family?.precisions.includes(precision));
}

function productsIn(tape: Tape): number {
  return tape.countUses().reduce((sum, uses, x) => sum + +(uses > 0 && isProduct(tape.code[x])), 0);
}
