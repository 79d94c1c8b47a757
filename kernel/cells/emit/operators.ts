/**
 * Emits operators with an inline guard: `a * b` becomes
 * `typeof a === "number" && typeof b === "number" ? a * b : mul(a, b)`.
 * V8 removes the guard from code on plain numbers. The static types play no part, since `any` and
 * casts would make them lie.
 */
import type TS from "typescript";
import { ts } from "../compiler/typescript.js";
import { OPERATOR_FUNCTIONS, UNARY_FUNCTIONS } from "../contract.js";
import { isEquality, isOrderingCondition } from "./conditions.js";
import type { SiteEmitter } from "./sites.js";
import { callRuntime, factory, locatedAt, unwrap } from "./syntax.js";

const { SyntaxKind } = ts;
type Names = Partial<Record<string, string>>;

/** The token of each operator that has a function, by its text. */
const TOKENS = new Map<string, TS.BinaryOperator>();
for (let kind = SyntaxKind.FirstBinaryOperator; kind < SyntaxKind.FirstAssignment; kind++) {
  const text = ts.tokenToString(kind)!;
  if (text in OPERATOR_FUNCTIONS) TOKENS.set(text, kind as TS.BinaryOperator);
}

/** Expressions to evaluate in order; the last one gives the value. */
type Steps = TS.Expression[];

export class OperatorEmitter {
  constructor(
    private readonly context: TS.TransformationContext,
    private readonly visit: (node: TS.Expression) => TS.Expression,
    private readonly sites?: SiteEmitter,
  ) {}

  /** The replacement for `node`, if it is an operator that could meet a traced value. */
  emit(node: TS.Node): TS.Expression | undefined {
    if (ts.isPrefixUnaryExpression(node)) return this.#unary(node);
    if (!ts.isBinaryExpression(node)) return undefined;
    if (isEquality(node as TS.Node)) return this.#equality(node);
    const text = ts.tokenToString(node.operatorToken.kind)!;
    if (TOKENS.has(text)) {
      return sequence(this.#binary(node, text, this.visit(node.left), this.visit(node.right)));
    }
    if (text === "&&=" || text === "||=") return this.#logicalAssignment(node, text);
    const isCompound = text.endsWith("=") && TOKENS.has(text.slice(0, -1));
    return isCompound ? this.#compound(node, text.slice(0, -1)) : undefined;
  }

  temporary(): TS.Identifier {
    return factory.createTempVariable(this.context.hoistVariableDeclaration);
  }

  /** In a cell, an operator's function is also told where the operator stands. */
  #call(name: string, place: TS.Node, a: TS.Expression, b: TS.Expression): TS.Expression {
    return callRuntime(name, a, b, ...(this.sites ? [this.sites.of(place)] : []));
  }

  /** Something that can be read twice in place of `value`, which `steps` then evaluates once. */
  #hold(value: TS.Expression, steps: Steps, mayChange = true): TS.Expression {
    const fixed = value.kind === SyntaxKind.ThisKeyword || value.kind === SyntaxKind.SuperKeyword;
    if (fixed || isConstant(value) || (ts.isIdentifier(value) && !mayChange)) return value;
    // Splicing keeps a sum of thousands of terms flat, where nesting would overflow V8's parser.
    const parts = ts.isCommaListExpression(value) ? value.elements : [value];
    const temporary = this.temporary();
    for (const part of parts.slice(0, -1)) steps.push(part);
    steps.push(factory.createAssignment(temporary, parts.at(-1)!));
    return temporary;
  }

  #holdBoth(left: TS.Expression, right: TS.Expression, steps: Steps): TS.Expression[] {
    const rightIsInert = ts.isIdentifier(right) || isConstant(right);
    return [this.#hold(left, steps, !rightIsInert), this.#hold(right, steps, false)];
  }

  #binary(
    node: TS.BinaryExpression,
    text: string,
    left: TS.Expression,
    right: TS.Expression,
  ): Steps {
    const token = TOKENS.get(text)!;
    if (isConstant(left) && isConstant(right)) {
      return [factory.createBinaryExpression(left, token, right)];
    }
    const steps: Steps = [];
    const [a, b] = this.#holdBoth(left, right, steps);
    const call = locatedAt(
      node.operatorToken,
      this.#call((OPERATOR_FUNCTIONS as Names)[text]!, node.operatorToken, a, b),
    );
    const other = isOrderingCondition(node)
      ? locatedAt(node, callRuntime("condition", call))
      : call;
    const plain = factory.createBinaryExpression(a, token, b);
    steps.push(guarded([a, b], plain, other));
    return steps;
  }

  /** The object and key of an assignment's target are evaluated once, as in `xs[i++] += v`. */
  #holdTarget(left: TS.Expression, steps: Steps): TS.Expression {
    const written = unwrap(left);
    if (ts.isPropertyAccessExpression(written)) {
      const object = this.#hold(this.visit(written.expression), steps);
      return factory.createPropertyAccessExpression(object, written.name);
    }
    if (ts.isElementAccessExpression(written)) {
      const object = this.#hold(this.visit(written.expression), steps);
      const key = this.#hold(this.visit(written.argumentExpression), steps);
      return factory.createElementAccessExpression(object, key);
    }
    return this.visit(written);
  }

  #compound(node: TS.BinaryExpression, text: string): TS.Expression {
    const steps: Steps = [];
    const target = this.#holdTarget(node.left, steps);
    const value = sequence(this.#binary(node, text, target, this.visit(node.right)));
    return sequence([...steps, locatedAt(node, factory.createAssignment(target, value))]);
  }

  #logicalAssignment(node: TS.BinaryExpression, text: "&&=" | "||="): TS.Expression {
    const steps: Steps = [];
    const target = this.#holdTarget(node.left, steps);
    const test = locatedAt(node, callRuntime("condition", target));
    const combine = text === "&&=" ? factory.createLogicalAnd : factory.createLogicalOr;
    const assignment = factory.createAssignment(target, this.visit(node.right));
    return sequence([...steps, combine(test, assignment)]);
  }

  #unary(node: TS.PrefixUnaryExpression): TS.Expression | undefined {
    const name = (UNARY_FUNCTIONS as Names)[ts.tokenToString(node.operator)!];
    if (!name || isConstant(node.operand)) return undefined;
    const steps: Steps = [];
    const operand = this.#hold(this.visit(node.operand), steps, false);
    const plain = factory.createPrefixUnaryExpression(node.operator, operand);
    const call = locatedAt(node, this.#call(name, node, operand, factory.createVoidZero()));
    return sequence([...steps, guarded([operand], plain, call)]);
  }

  #equality(node: TS.BinaryExpression): TS.Expression | undefined {
    if (isNoNumber(node.left) || isNoNumber(node.right)) return undefined;
    const steps: Steps = [];
    const [a, b] = this.#holdBoth(this.visit(node.left), this.visit(node.right), steps);
    const isObject = factory.createLogicalOr(isOfType(a, "object"), isOfType(b, "object"));
    const check = locatedAt(node.operatorToken, callRuntime("checkEquality", a, b));
    steps.push(factory.createLogicalAnd(isObject, check));
    return sequence([...steps, factory.createBinaryExpression(a, node.operatorToken.kind, b)]);
  }
}

function isConstant(node: TS.Expression): boolean {
  if (ts.isPrefixUnaryExpression(node)) return ts.isNumericLiteral(node.operand);
  return ts.isNumericLiteral(node) || ts.isBigIntLiteral(node) || ts.isStringLiteral(node);
}

function isNoNumber(node: TS.Expression): boolean {
  if (ts.isIdentifier(node)) return node.text === "undefined";
  const isText = ts.isStringLiteralLike(node) || ts.isTypeOfExpression(node);
  return isText || node.kind === SyntaxKind.NullKeyword;
}

function isOfType(operand: TS.Expression, type: string): TS.Expression {
  const actual = factory.createTypeOfExpression(operand);
  return factory.createStrictEquality(actual, factory.createStringLiteral(type));
}

function guarded(operands: Steps, plain: TS.Expression, other: TS.Expression): TS.Expression {
  const tests = operands.filter((x) => !isConstant(x)).map((x) => isOfType(x, "number"));
  const test = tests.reduce((all, next) => factory.createLogicalAnd(all, next));
  return factory.createConditionalExpression(test, undefined, plain, undefined, other);
}

function sequence(steps: Steps): TS.Expression {
  return steps.length === 1 ? steps[0] : factory.createCommaListExpression(steps);
}
