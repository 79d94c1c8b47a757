/** Recognises the places where JavaScript decides something, which a traced value cannot do. */
import type TS from "typescript";
import { ts } from "../compiler/typescript.js";

const { SyntaxKind } = ts;

const SHORT_CIRCUITS = new Set([
  SyntaxKind.AmpersandAmpersandToken,
  SyntaxKind.BarBarToken,
  SyntaxKind.AmpersandAmpersandEqualsToken,
  SyntaxKind.BarBarEqualsToken,
]);

const EQUALITIES = new Set([
  SyntaxKind.EqualsEqualsEqualsToken,
  SyntaxKind.ExclamationEqualsEqualsToken,
  SyntaxKind.EqualsEqualsToken,
  SyntaxKind.ExclamationEqualsToken,
]);

const ORDERINGS = new Set([
  SyntaxKind.LessThanToken,
  SyntaxKind.LessThanEqualsToken,
  SyntaxKind.GreaterThanToken,
  SyntaxKind.GreaterThanEqualsToken,
]);

const ASSERTIONS = /(^|\.)assert(\.strict)?(\.ok)?$|^ok$|^require\(.*assert.*\)(\.ok)?$/;
const PREDICATE_METHODS = /^(filter|some|every|find(Last)?(Index)?)$/;

/** The part of `node` on whose value JavaScript branches. */
export function conditionOf(node: TS.Node): TS.Expression | undefined {
  if (ts.isIfStatement(node) || ts.isSwitchStatement(node)) return node.expression;
  if (ts.isWhileStatement(node) || ts.isDoStatement(node)) return node.expression;
  if (ts.isForStatement(node) || ts.isConditionalExpression(node)) return node.condition;
  if (ts.isBinaryExpression(node) && SHORT_CIRCUITS.has(node.operatorToken.kind)) return node.left;
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken) {
    return node.operand;
  }
  if (ts.isCallExpression(node) && ts.isIdentifier(node.expression)) {
    const [argument] = node.arguments;
    if (node.expression.text === "Boolean" && argument && !ts.isSpreadElement(argument)) {
      return argument;
    }
  }
  return undefined;
}

/** Whether `node` is like the `i < n` of a loop, whose check can wait until an operand is no number. */
export function isOrderingCondition(node: TS.Node): boolean {
  const isOrdering = ts.isBinaryExpression(node) && ORDERINGS.has(node.operatorToken.kind);
  return isOrdering && conditionOf(node.parent) === node;
}

export function isEquality(node: TS.Node): node is TS.BinaryExpression {
  return ts.isBinaryExpression(node) && EQUALITIES.has(node.operatorToken.kind);
}

/** False if `predicateOf` can find nothing in this code, and so will not ask the checker. */
export function mayTakePredicate(code: string): boolean {
  return (code.match(/(?<=\.\s*)\w+/g) ?? []).some((name) => PREDICATE_METHODS.test(name));
}

/** The callback in a call of an array's `filter`, `some` and their kin. */
export function predicateOf(node: TS.Node, checker: TS.TypeChecker): TS.Expression | undefined {
  if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) {
    return undefined;
  }
  const [callback] = node.arguments;
  const { name } = node.expression;
  if (!callback || ts.isSpreadElement(callback) || !PREDICATE_METHODS.test(name.text)) {
    return undefined;
  }
  // A method of that name on some other class may well take traced conditions.
  const declaration = checker.getSymbolAtLocation(name)?.declarations?.[0];
  const builtIn = !declaration || /\/lib\.es[^/]*$/.test(declaration.getSourceFile().fileName);
  return builtIn ? callback : undefined;
}

/** What a call such as `assert(x)`, `assert.ok(x)` or `console.assert(x)` requires to be true. */
export function assertedBy(node: TS.Node, checker: TS.TypeChecker): TS.Expression | undefined {
  if (!ts.isCallExpression(node)) return undefined;
  const {
    expression: callee,
    arguments: [first],
  } = node;
  const name = ts.isPropertyAccessExpression(callee) ? callee.name : callee;
  if (!first || ts.isSpreadElement(first)) return undefined;
  const signatures = checker.getTypeAtLocation(callee).getCallSignatures();
  // Without a type, as after `require`, there is only the name to go by.
  if (signatures.length === 0) return ASSERTIONS.test(callee.getText()) ? first : undefined;
  const asserts = signatures.some((signature) => {
    const owner = signature.declaration?.parent;
    if (owner && ts.isInterfaceDeclaration(owner) && owner.name.text === "Console")
      return name.getText() === "assert";
    const predicate = checker.getTypePredicateOfSignature(signature);
    return (
      predicate?.kind === ts.TypePredicateKind.AssertsIdentifier &&
      predicate.parameterIndex === 0 &&
      !predicate.type
    );
  });
  return asserts ? first : undefined;
}
