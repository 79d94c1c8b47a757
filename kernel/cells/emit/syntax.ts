/** Small helpers for reading and building syntax trees. */
import type TS from "typescript";
import { ts } from "../compiler/typescript.js";
import { RUNTIME, SLOT_MARK } from "../contract.js";

export const { factory } = ts;

/** `object.name`. */
export function member(object: string, name: string): TS.PropertyAccessExpression {
  return factory.createPropertyAccessExpression(factory.createIdentifier(object), name);
}

export function slotOf(name: string): TS.Identifier {
  return factory.createIdentifier(name + SLOT_MARK);
}

/** Whether an identifier stands for a variable, and does not name a property, label or declaration. */
export function isReference(node: TS.Identifier): boolean {
  const { name, propertyName, label } = node.parent as Partial<Record<string, TS.Node>> & TS.Node;
  return node !== name && node !== propertyName && node !== label;
}

/** A call of one of the kernel's run-time functions. */
export function callRuntime(name: string, ...args: TS.Expression[]): TS.CallExpression {
  return factory.createCallExpression(member(RUNTIME, name), undefined, args);
}

/** Makes stack traces point from `node` to the user's `original`. */
export function locatedAt<T extends TS.Node>(original: TS.Node, node: T): T {
  return original.pos < 0 ? node : ts.setSourceMapRange(node, original);
}

/** Looks through parentheses, `as`, `satisfies` and `!`, which do nothing at run time. */
export function unwrap(expression: TS.Expression): TS.Expression {
  let node = expression;
  while (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node)
  ) {
    node = node.expression;
  }
  return node;
}

/** Whether nothing of this node is left in the JavaScript. */
export function isErased(node: TS.Node): boolean {
  if (ts.isExpressionWithTypeArguments(node)) return false;
  return ts.isTypeNode(node) || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
}

/** Whether a name, followed through imports and exports, exists at run time. */
export function hasValue(symbol: TS.Symbol, checker: TS.TypeChecker): boolean {
  let link: TS.Symbol | undefined = symbol;
  for (const seen = new Set(); link && !seen.has(link);) {
    if (!(link.flags & ts.SymbolFlags.Alias)) return (link.flags & ts.SymbolFlags.Value) !== 0;
    if (link.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration)) return false;
    seen.add(link);
    link = checker.getImmediateAliasedSymbol(link);
  }
  // It comes from a module without types.
  return true;
}
