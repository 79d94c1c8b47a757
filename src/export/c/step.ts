/** Writes the step function: the program's statements, on the members of the structure. */
import { DATA_ALIGNMENT } from "../../compiler/data-layout.js";
import type { NestedProgram } from "../../compiler/portable/nesting.js";
import type { Condition, Matmul, Statement } from "../../compiler/portable/statements.js";
import { alignUp } from "../../support/integers.js";
import { elementsOf, fieldOf, isTable, type Structure } from "../structure.js";
import { StepTables } from "./compact.js";
import { FormulaWriter } from "./formulas.js";
import { asKind, atMost, floatTable, Level, literal, plus, primary, table } from "./syntax.js";
import { type Body, SlotUsage } from "./usage.js";
import { type Member, Variables } from "./variables.js";

export class StepWriter {
  private readonly variables: Variables;
  private readonly stepTables: StepTables | undefined;
  /** The constant arrays that stand before the function. */
  private readonly tables: string[] = [];
  /** Outputs that share a slot with an input, a state or another output are copied at the end. */
  private readonly copies: string[] = [];
  private depth = 0;

  constructor(
    private readonly structure: Structure,
    private readonly program: NestedProgram,
    isCompact: boolean,
  ) {
    const { lowered, statements, slots } = program;
    const members = new Map<number, Member>();
    for (const { node, path, kind, offset } of elementsOf(structure)) {
      const slot = lowered.slots.get(node)!;
      if (members.has(slot)) this.copies.push(`self->${path} = ${members.get(slot)!.text};`);
      else members.set(slot, { ...primary(`self->${path}`, kind), offset });
    }
    const usage = new SlotUsage(statements, members.keys());
    this.variables = new Variables(lowered.options.precision, usage, members, slots);
    this.stepTables = isCompact ? new StepTables(this.variables, structure.privateSize) : undefined;
  }

  /** The function, after the definitions that are its own. */
  write(): string[] {
    const { structure, variables, stepTables } = this;
    const { statements } = this.program;
    const lines = variables.within(statements, () => {
      this.declareArrays();
      for (const statement of statements) this.writeStatement(statement);
      for (const copy of this.copies) variables.add(copy);
    });
    const body = [...(stepTables?.locals() ?? []).map((line) => `  ${line}`), ...lines].join("\n");
    const { prefix } = structure;
    return [
      ...this.tables,
      ...(stepTables?.definitions() ?? []),
      `void ${prefix}_step(${prefix}_data *self) {\n${body.includes("self") ? body : "  (void)self;"}\n}`,
    ];
  }

  private declareArrays(): void {
    const { variables } = this;
    for (const { node, pointer } of this.program.lowered.arrays) {
      if (!variables.usage.needed.has(pointer)) continue;
      const place = fieldOf(this.structure, node);
      if (place) {
        variables.declarePointer(
          pointer,
          `(real *)&self->${place.group}.${place.field.identifier}`,
        );
      } else if (isTable(node)) {
        const name = variables.newName("table");
        this.tables.push(
          floatTable(name, node.variable!.initial as ArrayLike<number>, variables.precision),
        );
        variables.declarePointer(pointer, name);
      }
    }
  }

  private writeStatement(statement: Statement): unknown {
    const { variables } = this;
    if ("pointer" in statement && !variables.usage.needed.has(statement.pointer)) return undefined;
    switch (statement.type) {
      case "block":
        return (
          this.stepTables?.tryToWrite(statement.block) ||
          new FormulaWriter(statement.block, variables).write()
        );
      case "repeat": {
        const n = `n${this.depth}`;
        return this.writeBodies([
          `for (int32_t ${n} = 0; ${n} < ${statement.count}; ${n}++) {`,
          statement.body,
        ]);
      }
      case "row": {
        const [first, end] = [statement.first, statement.end].map((bytes) =>
          variables.elements(bytes),
        );
        return this.writeBodies([`for (int32_t i = ${first}; i < ${end}; i++) {`, statement.body]);
      }
      case "branch": {
        const { condition, body, otherwise } = statement;
        const then: [string, Body] = [`if (${this.truthOf(condition, Level.loosest)}) {`, body];
        return otherwise.length > 0
          ? this.writeBodies(then, ["} else {", otherwise])
          : this.writeBodies(then);
      }
      case "exit":
        return variables.add(`if (!${this.truthOf(statement.unless, Level.primary)}) break;`);
      case "point":
        return variables.setPointer(statement.pointer, this.addressOf(statement.offset));
      case "shift": {
        const from = variables.nameOf(statement.from);
        return variables.setPointer(
          statement.pointer,
          plus(from, variables.elements(statement.bytes)),
        );
      }
      case "seek": {
        const steps = atMost(Level.unary, asKind("int", variables.valueIn(statement.steps)));
        const stride = variables.elements(statement.bytes);
        return variables.add(
          `${variables.nameOf(statement.pointer)} += ${steps}${stride === 1 ? "" : ` * ${stride}`};`,
        );
      }
      case "gather":
        return variables.usage.needed.has(statement.elements) && variables.gather(statement);
      case "kernel":
        return this.writeBodies(["{", statement.body]);
      case "matmul":
        return this.writeMatmul(statement);
      default:
        return statement satisfies never;
    }
  }

  /** The bodies are written first, since they may have variables declared ahead of them. */
  private writeBodies(...parts: [opening: string, body: Body][]): void {
    const { variables } = this;
    const nests = parts[0][0].startsWith("for") ? 1 : 0;
    this.depth += nests;
    const lines = parts.flatMap(([opening, body]) => [
      opening,
      ...variables.within(body, () => body.forEach((statement) => this.writeStatement(statement))),
    ]);
    this.depth -= nests;
    for (const line of [...lines, "}"]) variables.add(line);
  }

  private writeMatmul({ isMarked, a, b, product, rows, depth, columns }: Matmul): void {
    const { variables } = this;
    const factors = [a, b].map(
      ({ pointer, strides }) => `(strided){${variables.nameOf(pointer)}, ${strides.join(", ")}}`,
    );
    const operands = [variables.nameOf(product), ...factors, rows, depth, columns].join(", ");
    const zeros = [a, b].map(
      (factor) => literal(factor.isMarked ? -0 : 0, "float", variables.precision).text,
    );
    variables.add(
      isMarked
        ? `multiply_marked(${operands}, ${zeros.join(", ")});`
        : `multiply_matrices(${operands});`,
    );
  }

  private truthOf({ slot }: Condition, level: Level): string {
    return atMost(level, asKind("bool", this.variables.valueIn(slot)));
  }

  /** Scratch space lies at the start of `internal`. Before it come constants, which fill arrays. */
  private addressOf(offset: number): string {
    const { variables } = this;
    const { lowered, slots } = this.program;
    const constant = slots.constants.get(offset);
    if (!constant) {
      const start = alignUp(lowered.data.length, DATA_ALIGNMENT);
      if (lowered.dataSize - start > this.structure.privateSize)
        throw new Error(
          "The C code needs more scratch space than the header has. This is a fault in patchlab.",
        );
      return plus("(real *)(void *)self->internal", variables.elements(offset - start));
    }
    const name = variables.newName("fill");
    if (constant.kind === "float") {
      this.tables.push(table("real", name, [variables.valueIn(offset).text]));
      return name;
    }
    this.tables.push(
      `static const real_or_bits ${name} = {.pattern = (bits)${constant.kind === "bool" ? -constant.value : constant.value}};`,
    );
    return `&${name}.number`;
  }
}
