/**
 * A `var` at a cell's top level, or in a block there, may name a variable that an earlier cell has
 * set. So it declares nothing: it becomes an assignment to the slot, or nothing at all.
 */
import type TS from "typescript";
import { isCellVar } from "../compiler/outline.js";
import { ts } from "../compiler/typescript.js";
import type { Rewrite } from "./expressions.js";
import { factory, locatedAt, slotOf, unwrap } from "./syntax.js";

type Visit = Parameters<Rewrite>[1];

export const varsAsAssignments: Rewrite = (node, visit) => {
  if (ts.isVariableStatement(node) && isCellVar(node.declarationList)) {
    const assignments = assignmentsOf(node.declarationList, visit);
    return locatedAt(node, factory.createExpressionStatement(assignments));
  }
  if (!ts.isVariableDeclarationList(node) || !isCellVar(node)) return undefined;
  return ts.isForStatement(node.parent)
    ? assignmentsOf(node, visit)
    : targetOf(node.declarations[0].name, visit);
};

function assignmentsOf(list: TS.VariableDeclarationList, visit: Visit): TS.Expression {
  const assignments = list.declarations.flatMap((declaration) =>
    declaration.initializer ? locatedAt(declaration, assignmentOf(declaration, visit)) : [],
  );
  if (assignments.length === 0) return factory.createVoidZero();
  return assignments.reduce((all, next) => factory.createComma(all, next));
}

/** `target = value`, or the target alone. In a pattern, that is how a default is written. */
function assignmentOf(
  { name, initializer }: TS.VariableDeclaration | TS.BindingElement,
  visit: Visit,
): TS.Expression {
  const target = targetOf(name, visit);
  if (!initializer) return target;
  const written = unwrap(initializer);
  let value = visit(initializer);
  if (ts.isIdentifier(name) && (ts.isFunctionLike(written) || ts.isClassLike(written))) {
    // A property gives an anonymous function the user's name for it, and not the slot's.
    const holder = [factory.createPropertyAssignment(name.text, value)];
    value = factory.createPropertyAccessExpression(
      factory.createObjectLiteralExpression(holder),
      name.text,
    );
  }
  return factory.createAssignment(target, value);
}

function targetOf(name: TS.BindingName, visit: Visit): TS.Expression {
  if (ts.isIdentifier(name)) return slotOf(name.text);
  if (ts.isArrayBindingPattern(name)) {
    const elements = name.elements.map((element) => {
      if (ts.isOmittedExpression(element)) return element;
      const part = assignmentOf(element, visit);
      return element.dotDotDotToken ? factory.createSpreadElement(part) : part;
    });
    return factory.createArrayLiteralExpression(elements);
  }
  const properties = name.elements.map((element) => {
    const part = assignmentOf(element, visit);
    if (element.dotDotDotToken) return factory.createSpreadAssignment(part);
    const key = element.propertyName ?? (element.name as TS.Identifier);
    return factory.createPropertyAssignment(
      ts.isComputedPropertyName(key)
        ? factory.createComputedPropertyName(visit(key.expression))
        : key,
      part,
    );
  });
  return factory.createObjectLiteralExpression(properties);
}
