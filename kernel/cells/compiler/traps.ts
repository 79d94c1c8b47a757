/** Finds code that TypeScript accepts, but that would be silently wrong on traced values. */
import type TS from "typescript";
import { TRAP_MESSAGES } from "../contract.js";
import { assertedBy, conditionOf, isEquality, predicateOf } from "../emit/conditions.js";
import { walk } from "./outline.js";
import { ts } from "./typescript.js";

/** The checker, with the method that the patch adds. */
interface PatchedChecker extends TS.TypeChecker {
  mayBeTraced(type: TS.Type): boolean;
}

const CONVERSION =
  "A traced value has no number until its program runs. Get its result with evaluate().";

export function findTraps(file: TS.SourceFile, typeChecker: TS.TypeChecker): TS.Diagnostic[] {
  const checker = typeChecker as PatchedChecker;
  const found: TS.Diagnostic[] = [];
  const report = (node: TS.Node, messageText: string): void => {
    const [start, length] = [node.getStart(), node.getWidth()];
    const category = ts.DiagnosticCategory.Error;
    found.push({ file, start, length, messageText, category, code: 0 });
  };
  const isTraced = (node: TS.Node): boolean => checker.mayBeTraced(checker.getTypeAtLocation(node));
  const isComparable = (node: TS.Node): boolean => {
    const type = checker.getTypeAtLocation(node);
    const plain = ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike;
    return checker.mayBeTraced(type) || (type.flags & plain) !== 0;
  };
  const givesTraced = (callback: TS.Node): boolean =>
    checker
      .getTypeAtLocation(callback)
      .getCallSignatures()
      .some((signature) => checker.mayBeTraced(signature.getReturnType()));

  walk(file, (node) => {
    const condition = conditionOf(node);
    if (condition && isTraced(condition)) report(condition, TRAP_MESSAGES.branch);

    const asserted = assertedBy(node, checker);
    if (asserted && isTraced(asserted)) report(asserted, TRAP_MESSAGES.assertion);

    const predicate = predicateOf(node, checker);
    if (predicate && givesTraced(predicate)) report(predicate, TRAP_MESSAGES.predicate);

    const converted = convertedToNumber(node);
    if (converted && isTraced(converted)) report(node, CONVERSION);

    const sides = isEquality(node) ? [node.left, node.right] : [];
    if (sides.some(isTraced) && sides.every(isComparable)) report(node, TRAP_MESSAGES.equality);
  });
  return found;
}

function convertedToNumber(node: TS.Node): TS.Expression | undefined {
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.PlusToken) {
    return node.operand;
  }
  const isCall = ts.isCallExpression(node) && ts.isIdentifier(node.expression);
  return isCall && node.expression.getText() === "Number" ? node.arguments[0] : undefined;
}
