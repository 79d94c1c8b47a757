/**
 * Tells JavaScript's standard decorators from TypeScript's older kind, which tslab's notebooks use.
 * A file has one kind or the other, and its decorators' parameters show which.
 */
import type TS from "typescript";
import { walk } from "./outline.js";
import { ts } from "./typescript.js";

export function hasStandardDecorators(file: TS.SourceFile, program: TS.Program): boolean {
  if (!file.text.includes("@")) return false;
  let found = false;
  walk(file, (node) => {
    found ||= ts.isDecorator(node) && isStandard(node, program.getTypeChecker());
    return !found;
  });
  return found;
}

function isStandard({ expression, parent }: TS.Decorator, checker: TS.TypeChecker): boolean {
  const signatures = checker.getTypeAtLocation(expression).getCallSignatures();
  if (ts.isParameter(parent) || signatures.length === 0) return false;
  return signatures.every(({ parameters, declaration }) => {
    if (parameters.length > 2 || (declaration && ts.hasRestParameter(declaration))) return false;
    // The older kind passes a class alone, and a member's owner together with its name.
    if (ts.isClassLike(parent)) return parameters.length === 2;
    if (parameters.length < 2) return parameters.length === 1;
    const type = checker.getTypeOfSymbol(parameters[1]);
    if (type.flags & ts.TypeFlags.Any) return /^_*(context|ctx|\d+)$/i.test(parameters[1].name);
    return !checker.isTypeAssignableTo(checker.getStringType(), type) && isObject(type);
  });
}

function isObject(type: TS.Type): boolean {
  if (type.isUnionOrIntersection()) return type.types.every(isObject);
  return (type.flags & ts.TypeFlags.Object) !== 0;
}
