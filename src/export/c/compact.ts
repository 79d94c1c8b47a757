/**
 * Writes long blocks as tables of steps, which one short loop carries out. An operation then takes
 * two to four bytes, where a processor's instructions take six or more. Each operation gets the same
 * operands as in a formula, so the bits are the same.
 */
import type { Block } from "../../compiler/portable/block.js";
import { ARITY } from "../../compiler/tape.js";
import { caseOf, type Step, withJoinedProducts } from "./actions.js";
import { floatTable, table } from "./syntax.js";
import { TableWriter } from "./table-writer.js";
import type { Variables } from "./variables.js";

/** With fewer operations than this, formulas are no larger. */
const SHORTEST_TABLE = 24;

/** The tables of one program, and the loop that they share. */
export class StepTables {
  private readonly tables: { name: string; steps: Step[]; constants: number[] }[] = [];
  private cells = 1;

  /** @param membersStart The offset in the structure from which `members` counts. */
  constructor(
    private readonly variables: Variables,
    private readonly membersStart: number,
  ) {}

  /** Writes a block as a table, if that is worth while. */
  tryToWrite(block: Block): boolean {
    const { tape, order } = block;
    const uses = this.variables.usage.usesIn(block);
    const operations = order.filter(
      (value) => uses[value] > 0 && ARITY[tape.code[value]] > 0 && !tape.isSink(value),
    );
    if (operations.length < SHORTEST_TABLE) return false;
    const name = this.variables.newName("steps");
    const writer = new TableWriter(block, uses, this.variables, this.membersStart);
    writer.write(name);
    this.tables.push({
      name,
      steps: withJoinedProducts(writer.steps),
      constants: writer.constants,
    });
    this.cells = Math.max(this.cells, writer.cells);
    return true;
  }

  /** What the step function declares first. */
  locals(): string[] {
    if (this.tables.length === 0) return [];
    return [
      `real v[${this.cells}];`,
      `real *const members = (real *)(void *)((char *)self + ${this.membersStart});`,
    ];
  }

  /** What stands before the step function. */
  definitions(): string[] {
    if (this.tables.length === 0) return [];
    const all = this.tables.flatMap(({ steps }) => steps);
    const largest = all.reduce((most, { operands }) => Math.max(most, ...operands), 0);
    const unit = `uint${[8, 16, 32].find((bits) => largest < 2 ** bits)}_t`;
    const examples = [...new Map(all.map((step) => [step.action, step])).values()];
    const textOf = ({ action, operands }: Step): string => [`DO_${action}`, ...operands].join(", ");
    return [
      `enum {\n  DO_END,\n${examples.map(({ action }) => `  DO_${action},\n`).join("")}};`,
      `/* Carries out a table of steps. Each works on x, and v holds the values that are needed later. */
static void run_steps(const ${unit} *at, const real *constants, real *v, real *members) {
  (void)constants, (void)v, (void)members;
  for (real x = 0;;) {
    switch (*at++) {
${examples.map((step) => `    ${caseOf(step)}\n`).join("")}    default: return;
    }
  }
}`,
      ...this.tables.flatMap(({ name, steps, constants }) => [
        table(unit, name, [...steps.map(textOf), "DO_END"]),
        ...(constants.length > 0
          ? [floatTable(`${name}_constants`, constants, this.variables.precision)]
          : []),
      ]),
    ];
  }
}
