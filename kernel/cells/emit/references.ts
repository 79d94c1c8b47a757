/** Points a cell's references at the slots in which the notebook's variables live. */
import type TS from "typescript";
import { isCellVar } from "../compiler/outline.js";
import { ts } from "../compiler/typescript.js";
import { RUNTIME } from "../contract.js";
import type { Rewrite } from "./expressions.js";
import { factory, isReference, locatedAt, member, slotOf } from "./syntax.js";

/** Rewrites the references to `shared` names, and the parts of `import` that only modules have. */
export function cellReferences(
  file: TS.SourceFile,
  checker: TS.TypeChecker,
  shared: ReadonlySet<string>,
): Rewrite {
  const meaning = ts.SymbolFlags.Value | ts.SymbolFlags.ExportValue;
  const isShared = (node: TS.Identifier): boolean => {
    if (!shared.has(node.text)) return false;
    const symbol = checker.resolveName(node.text, node, meaning, true);
    if (symbol !== checker.resolveName(node.text, file, meaning, true)) return false;
    const { declarations = [] } = symbol ? checker.getExportSymbolOfSymbol(symbol) : {};
    return !declarations.some((declaration) => isStillBeingDeclared(declaration, node));
  };

  return (node, visit) => {
    if (ts.isIdentifier(node)) {
      return isReference(node) && isShared(node) ? locatedAt(node, slotOf(node.text)) : undefined;
    }
    if (ts.isShorthandPropertyAssignment(node) && isShared(node.name)) {
      const { name, objectAssignmentInitializer: fallback } = node;
      const slot = slotOf(name.text);
      const value = fallback ? factory.createAssignment(slot, visit(fallback)) : slot;
      return factory.createPropertyAssignment(name.text, value);
    }
    if (node.kind === ts.SyntaxKind.ImportKeyword) return member(RUNTIME, "import");
    if (ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword) {
      return member(RUNTIME, "meta");
    }
    return undefined;
  };
}

/** A slot is filled after its declaration, so a static field or `{ a, b = a }` needs the local. */
function isStillBeingDeclared(declaration: TS.Declaration, reference: TS.Node): boolean {
  let extent: TS.Node = declaration;
  if (ts.isBindingElement(declaration)) {
    const whole = ts.walkUpBindingElementsAndPatterns(declaration);
    if (ts.isVariableDeclarationList(whole.parent) && isCellVar(whole.parent)) return false;
    extent = whole.name;
  } else if (ts.isVariableDeclaration(declaration) || ts.isFunctionDeclaration(declaration)) {
    return false;
  }
  return ts.findAncestor(reference, (ancestor) => ancestor === extent) !== undefined;
}
