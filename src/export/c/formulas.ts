/** Writes a block as formulas. A value has a name only if it is used twice, or its formula is long. */
import { Code, INSTRUCTIONS } from "../../compiler/instructions.js";
import type { Block } from "../../compiler/portable/block.js";
import { ARITY, NONE } from "../../compiler/tape.js";
import { spell } from "./operations.js";
import { asKind, type Expression, primary, TYPES } from "./syntax.js";
import type { Variables } from "./variables.js";

const { load: LOAD, store: STORE, write: WRITE, sincos: SINCOS } = Code;

/** A formula that is longer than this goes into no other. */
const LONGEST_PART = 44;

export class FormulaWriter {
  private readonly uses: Int32Array;
  private readonly named = new Map<number, Expression>();
  /** The formulas that wait for their one user. */
  private readonly waiting = new Map<number, Expression>();

  constructor(
    private readonly block: Block,
    private readonly variables: Variables,
  ) {
    this.uses = variables.usage.usesIn(block);
  }

  write(): void {
    const { block, uses, variables } = this;
    const { tape } = block;
    for (const value of block.order) {
      const code = tape.code[value];
      if (uses[value] === 0 && !(code === SINCOS && uses[tape.b[value]] > 0)) continue;
      if (code === STORE || code === WRITE) this.writeSink(value);
      else if (code === SINCOS) this.writeSineAndCosine(value);
      else if (code === LOAD) this.keepOverwritten(value);
      else if (block.isArgument(value)) this.named.set(value, variables.source(block, value));
      else
        this.keep(
          value,
          ARITY[code] === 0 ? variables.source(block, value) : this.formulaOf(value),
        );
    }
  }

  private formulaOf(value: number): Expression {
    const { block } = this;
    const { name, arity } = INSTRUCTIONS[block.tape.code[value]];
    const operands = Array.from({ length: arity }, (_, k) =>
      asKind(block.operandKind(value, k), this.take(block.tape.operand(value, k))),
    );
    return spell(name, operands, block.kindOf(value));
  }

  private writeSink(sink: number): void {
    const { block } = this;
    const { tape } = block;
    const operand = this.take(tape.a[sink]);
    // What waits may read the memory that is about to change.
    if (tape.code[sink] === WRITE || tape.find(LOAD, NONE, tape.b[sink]) !== NONE) {
      for (const [value, formula] of this.waiting) this.name(value, formula);
      this.waiting.clear();
    }
    this.variables.sink(block, sink, operand);
  }

  private writeSineAndCosine(sine: number): void {
    const { block, variables } = this;
    const angle = asKind("float", this.take(block.tape.a[sine])).text;
    const [s, c] = ["sin", "cos"].map((stem) => variables.newName(stem));
    variables.add(`real ${s}, ${c};`);
    variables.add(`op_sincos(${angle}, &${s}, &${c});`);
    this.named.set(sine, primary(s, "float")).set(block.tape.b[sine], primary(c, "float"));
  }

  /** Copies a slot that is about to be overwritten. */
  private keepOverwritten(load: number): void {
    if (!this.named.has(load)) this.name(load, this.variables.source(this.block, load));
  }

  private keep(value: number, formula: Expression): void {
    const { tape, order, lastUse } = this.block;
    const fits = formula.text.length <= LONGEST_PART || tape.isSink(order[lastUse[value]]);
    if (this.uses[value] === 1 && fits) this.waiting.set(value, formula);
    else this.name(value, formula);
  }

  private name(value: number, { text, kind }: Expression): void {
    const name = this.variables.newName("t");
    this.variables.add(`const ${TYPES[kind]} ${name} = ${text};`);
    this.named.set(value, primary(name, kind));
  }

  /** One use of a value. */
  private take(value: number): Expression {
    const known = this.waiting.get(value) ?? this.named.get(value);
    this.waiting.delete(value);
    this.uses[value]--;
    return known ?? this.variables.source(this.block, value);
  }
}
