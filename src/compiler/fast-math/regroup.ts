/** Under `fastMath`: takes each sum apart into terms with constant coefficients, to be rebuilt. */
import type { DataLayout } from "../data-layout.js";
import { Code } from "../instructions.js";
import { ARITY, NONE, type Tape } from "../tape.js";
import type { Compilation, Setting } from "../routine.js";
import type { Watcher } from "../watcher.js";
import { SumBuilder, type Term } from "./sums.js";

const { add: ADD, sub: SUB, mul: MUL, div: DIV, neg: NEG } = Code;

/** What an instruction is to a sum. */
enum Role {
  Other,
  Sum,
  /** Its operand times a constant. */
  Scaling,
  Product,
}

/** A value of the old tape, times a constant. */
interface Part {
  readonly value: number;
  readonly coefficient: number;
}

interface Expansion {
  readonly terms: Term[];
  readonly products: Part[];
  constant: number;
}

/** A tape that computes the same, up to rounding. */
export function regroup(tape: Tape, { layout, family }: Setting, compilation: Compilation): Tape {
  const fused = compilation.options.instructionSet.fused && family.fused;
  return new Regrouper(tape, layout, fused).run(compilation.writer.watcher);
}

class Regrouper {
  private readonly uses: Int32Array;
  private readonly roles: Uint8Array;
  /** Marks the values that dissolve into the one sum that uses them. */
  private readonly absorbed: Uint8Array;
  /** Each value's counterpart on the new tape. */
  private readonly copies: Int32Array;
  private readonly sums: SumBuilder;

  constructor(
    private readonly tape: Tape,
    layout: DataLayout,
    fused: boolean,
  ) {
    this.uses = tape.countUses();
    this.roles = new Uint8Array(tape.length);
    this.absorbed = new Uint8Array(tape.length);
    this.copies = new Int32Array(tape.length);
    this.sums = new SumBuilder(layout, tape.length, fused);
  }

  run(watcher: Watcher | undefined): Tape {
    const { tape, uses, roles, copies, sums } = this;
    this.assignRoles();
    for (let value = 0; value < tape.length; value++) {
      if ((uses[value] === 0 && !tape.isSink(value)) || this.absorbed[value]) continue;
      const number = this.tape.constantIn(value);
      if (number !== undefined) copies[value] = sums.builder.constant(number);
      else copies[value] = roles[value] === Role.Other ? this.copy(value) : this.rebuild(value);
      watcher?.regrouped(tape, value, sums.builder.tape, copies[value]);
    }
    return sums.builder.tape;
  }

  private copy(value: number): number {
    const { tape, copies } = this;
    const arity = ARITY[tape.code[value]];
    const field = (k: number): number =>
      k < arity ? copies[tape.operand(value, k)] : tape.operand(value, k);
    return this.sums.push(tape.code[value], field(0), field(1), field(2));
  }

  private assignRoles(): void {
    const { tape, uses, roles } = this;
    const divisions = new Int32Array(tape.length);
    for (let value = 0; value < tape.length; value++) {
      if (uses[value] > 0 && tape.code[value] === DIV) divisions[tape.b[value]]++;
    }
    for (let value = 0; value < tape.length; value++) {
      if (uses[value] === 0) continue;
      const code = tape.code[value];
      if (code === ADD || code === SUB) roles[value] = Role.Sum;
      else if (this.scaleOf(value) !== undefined) roles[value] = Role.Scaling;
      // One reciprocal serves several divisions.
      else if (code === MUL || (code === DIV && divisions[tape.b[value]] > 1))
        roles[value] = Role.Product;
      if (roles[value] === Role.Other || roles[value] === Role.Product) continue;
      for (let k = ARITY[code] - 1; k >= 0; k--) {
        const operand = tape.operand(value, k);
        if (uses[operand] === 1 && roles[operand] !== Role.Other) this.absorbed[operand] = 1;
      }
    }
    // A scaling with several users is looked through by each, so its operand must be there for all.
    for (let value = 0; value < tape.length; value++) {
      if (roles[value] === Role.Scaling && uses[value] > 1)
        this.absorbed[this.operandOf(value)] = 0;
    }
  }

  /** The constant of a scaling. Infinities and NaN stay where they are. */
  private scaleOf(value: number): number | undefined {
    const { tape } = this;
    const code = tape.code[value];
    if (code === NEG) return -1;
    if (code !== MUL && code !== DIV) return undefined;
    const right = tape.constantIn(tape.b[value]);
    const scale = code === DIV ? 1 / (right ?? NaN) : (right ?? tape.constantIn(tape.a[value]));
    return this.sums.isModerate(scale ?? NaN) ? scale : undefined;
  }

  /** The operand of a scaling. */
  private operandOf(value: number): number {
    const { tape } = this;
    const isLeft = tape.code[value] !== MUL || this.tape.constantIn(tape.b[value]) !== undefined;
    return isLeft ? tape.a[value] : tape.b[value];
  }

  private rebuild(root: number): number {
    const { terms, products, constant } = this.expand([{ value: root, coefficient: 1 }], root);
    return this.sums.sum([...terms, ...this.factored(products)], constant);
  }

  /** Takes a sum apart. Besides what is absorbed, it opens `root` and the parts that have one user. */
  private expand(parts: readonly Part[], root = NONE): Expansion {
    const { tape, roles, copies, sums, uses } = this;
    const expansion: Expansion = { terms: [], products: [], constant: 0 };
    const { terms } = expansion;
    const pending = parts
      .map((part) => ({ ...part, isOpen: part.value === root || uses[part.value] === 1 }))
      .reverse();
    const add = (value: number, coefficient: number): unknown =>
      pending.push({ value, coefficient, isOpen: this.absorbed[value] === 1 });
    while (pending.length > 0) {
      const { value, coefficient, isOpen } = pending.pop()!;
      const number = this.tape.constantIn(value);
      const isScaling = roles[value] === Role.Scaling && (isOpen || uses[value] > 1);
      const scaled = isScaling ? coefficient * this.scaleOf(value)! : NaN;
      if (number !== undefined) {
        expansion.constant += coefficient * number;
      } else if (sums.isModerate(scaled)) {
        if (isOpen) add(this.operandOf(value), scaled);
        else terms.push({ coefficient: scaled, left: copies[this.operandOf(value)], right: NONE });
      } else if (!isOpen || roles[value] === Role.Other) {
        terms.push({ coefficient, left: copies[value], right: NONE });
      } else if (roles[value] === Role.Sum) {
        add(tape.b[value], tape.code[value] === SUB ? -coefficient : coefficient);
        add(tape.a[value], coefficient);
      } else if (roles[value] === Role.Product) {
        expansion.products.push({ value, coefficient });
      } else {
        terms.push({ coefficient, left: this.rebuild(value), right: NONE });
      }
    }
    return expansion;
  }

  /** `x·p + x·q` becomes `x·(p + q)`, in which like terms of `p` and `q` can meet. */
  private factored(products: readonly Part[]): Term[] {
    const { tape, copies, sums } = this;
    if (products.length < 2) return products.map((product) => this.productTerm(product));
    const counts = new Map<number, number>();
    for (const { value } of products) {
      if (tape.code[value] !== MUL) continue;
      for (const factor of new Set([tape.a[value], tape.b[value]]))
        counts.set(factor, (counts.get(factor) ?? 0) + 1);
    }
    const groups = new Map<number, Part[]>();
    for (const product of products) {
      const [a, b] = [tape.a[product.value], tape.b[product.value]];
      // A quotient is a group of its own.
      const key =
        tape.code[product.value] !== MUL
          ? -product.value
          : counts.get(a)! >= counts.get(b)!
            ? a
            : b;
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)!.push(product);
    }
    return [...groups].map(([factor, group]) => {
      if (group.length === 1) return this.productTerm(group[0]);
      const others = group.map(({ value, coefficient }) => ({
        value: tape.a[value] === factor ? tape.b[value] : tape.a[value],
        coefficient,
      }));
      // Factoring again here would go over nested sums once for each level around them.
      const { terms, products: inner, constant } = this.expand(others);
      const right = sums.sum(
        [...terms, ...inner.map((product) => this.productTerm(product))],
        constant,
      );
      return { coefficient: 1, left: copies[factor], right };
    });
  }

  private productTerm({ value, coefficient }: Part): Term {
    const { tape, copies, sums } = this;
    const [left, right] = [copies[tape.a[value]], copies[tape.b[value]]];
    return {
      coefficient,
      left,
      right: tape.code[value] === MUL ? right : sums.push(DIV, sums.builder.constant(1), right),
    };
  }
}
