/**
 * Turns a cell's top level into the body of an async function. Declarations stay as they are
 * written, so functions and classes keep their names, and each is then copied to its slot. The
 * declaration of a variable has a block of its own, so that no stale copy stays in reach.
 */
import type TS from "typescript";
import {
  boundNames,
  hasModifier,
  importedNames,
  isCellVar,
  nestedVars,
} from "../compiler/outline.js";
import type { Headed } from "../compiler/header.js";
import type { Magic } from "../compiler/magics.js";
import { ts } from "../compiler/typescript.js";
import { CELL, RUNTIME } from "../contract.js";
import { ExpressionEmitter } from "./expressions.js";
import { emitWithMagics } from "./magics.js";
import { cellReferences } from "./references.js";
import { SiteEmitter } from "./sites.js";
import { callRuntime, factory, hasValue, locatedAt, member, slotOf } from "./syntax.js";
import { varsAsAssignments } from "./vars.js";

const { SyntaxKind } = ts;
const statement = factory.createExpressionStatement;
const text = (value: string): TS.StringLiteral => factory.createStringLiteral(value);

/** What the emitter must know of a cell, beyond its syntax. */
export interface CellFacts extends Headed {
  readonly firstSite: number;
  readonly magics?: readonly Magic[];
  /** The functions that it calls and that a later cell is to define. */
  readonly expected?: readonly string[];
}

export class CellEmitter {
  /** The names that the cell gives values to. */
  readonly variables = new Set<string>();
  readonly #statements: TS.Statement[];

  constructor(
    private readonly file: TS.SourceFile,
    private readonly checker: TS.TypeChecker,
    private readonly facts: CellFacts,
  ) {
    // What ends within the header is the header's.
    this.#statements = file.statements.filter(
      (node) => node.end > facts.offset && !hasModifier(node, SyntaxKind.DeclareKeyword),
    );
    for (const name of this.#statements.flatMap((node) => this.#valuesOf(node))) {
      this.variables.add(name);
    }
  }

  transform(context: TS.TransformationContext): TS.SourceFile {
    const references = cellReferences(this.file, this.checker, this.#sharedNames());
    const sites = new SiteEmitter(this.checker, this.facts, this.facts.firstSite);
    const { visit } = new ExpressionEmitter(
      context,
      this.checker,
      (node, visit) => varsAsAssignments(node, visit) ?? references(node, visit),
      sites,
    );
    const imports = this.#statements.filter(ts.isImportDeclaration);
    const functions = this.#statements.filter(ts.isFunctionDeclaration);

    context.startLexicalEnvironment();
    const body = [
      ...[...this.facts.inherited]
        .filter(([name, { home }]) => home === "library" && !this.variables.has(name))
        .map(([name]) => constant(name, property(member(RUNTIME, "library"), name))),
      ...imports.flatMap((node) => this.#import(node)),
      ...publish(functions.flatMap((node) => this.#valuesOf(node))),
      ...emitWithMagics(this.#statements, this.facts.magics ?? [], this.facts.offset, {
        topLevel: (node) => this.#statement(node, visit),
        body: (node) =>
          factory.createBlock([
            ts.isExpressionStatement(node)
              ? factory.createReturnStatement(visit(node.expression))
              : visit(node),
          ]),
      }),
    ];
    const temporaries = context.endLexicalEnvironment() ?? [];
    return factory.updateSourceFile(this.file, [...temporaries, ...body]);
  }

  #sharedNames(): Set<string> {
    const names = new Set([...this.variables, ...(this.facts.expected ?? [])]);
    for (const [name, { home }] of this.facts.inherited) if (home === "slot") names.add(name);
    return names;
  }

  #valuesOf(node: TS.Statement): string[] {
    if (ts.isVariableStatement(node)) {
      return node.declarationList.declarations.flatMap(({ name }) => boundNames(name));
    }
    const names = ts.isImportDeclaration(node) ? importedNames(node) : declaredName(node);
    const isValue = (name: TS.Identifier): boolean => {
      const symbol = this.checker.getSymbolAtLocation(name);
      return !symbol || hasValue(symbol, this.checker);
    };
    return [...names.filter(isValue).map((name) => name.text), ...nestedVars(node)];
  }

  #statement(node: TS.Statement, visit: ExpressionEmitter["visit"]): TS.Statement[] {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return [];
    // Nothing could refer to `export default function () {}`.
    if ((ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)) && !node.name) return [];
    if (ts.isExportAssignment(node)) return [statement(visit(node.expression))];
    if (ts.isImportEqualsDeclaration(node)) return this.#importEquals(node, visit);
    if (ts.isExpressionStatement(node) && node === this.#statements.at(-1)) {
      const result = factory.createAssignment(member(CELL, "value"), visit(node.expression));
      return [locatedAt(node, statement(result))];
    }
    if (ts.isVariableStatement(node) && !isCellVar(node.declarationList)) {
      const { declarations, flags } = node.declarationList;
      return declarations.flatMap((declaration) => {
        const list = factory.createVariableDeclarationList([visit(declaration)], flags);
        const declare = locatedAt(declaration, factory.createVariableStatement(undefined, list));
        const steps = [declare, ...publish(boundNames(declaration.name))];
        // What `using` declares is disposed of where its block ends.
        return flags & ts.NodeFlags.Using ? steps : factory.createBlock(steps, true);
      });
    }
    const emitted = withoutExport(visit(node));
    if (ts.isFunctionDeclaration(node)) return [emitted];
    const vars = nestedVars(node);
    return [emitted, ...(vars.length > 0 ? announce(vars) : publish(this.#valuesOf(node)))];
  }

  /** Unlike a module, a cell keeps the imports that it does not use: the next cell may. */
  #import(node: TS.ImportDeclaration): TS.Statement[] {
    const names = importedNames(node).filter((name) => this.variables.has(name.text));
    if (names.length === 0 && importedNames(node).length > 0) return [];
    const exported = names.map(exportedName);
    const required = factory.createArrayLiteralExpression(
      exported.flatMap((n) => n ?? []).map(text),
    );
    const specifier = text((node.moduleSpecifier as TS.StringLiteral).text);
    const loading = factory.createAwaitExpression(callRuntime("importNames", specifier, required));
    const namespace = factory.createUniqueName("module");
    const loaded = callRuntime("resume", callRuntime("currentTask"), locatedAt(node, loading));
    return [
      locatedAt(node, constant(namespace, loaded)),
      ...names.map(({ text: name }, i) =>
        constant(name, exported[i] === undefined ? namespace : property(namespace, exported[i])),
      ),
      ...publish(names.map((name) => name.text)),
    ];
  }

  #importEquals(
    node: TS.ImportEqualsDeclaration,
    visit: ExpressionEmitter["visit"],
  ): TS.Statement[] {
    if (!this.variables.has(node.name.text)) return [];
    const toExpression = (name: TS.EntityName): TS.Expression =>
      ts.isIdentifier(name) ? visit(name) : property(toExpression(name.left), name.right.text);
    const { moduleReference: reference } = node;
    const value = ts.isExternalModuleReference(reference)
      ? callRuntime("require", reference.expression)
      : toExpression(reference);
    return [locatedAt(node, constant(node.name.text, value)), ...publish([node.name.text])];
  }
}

function declaredName(node: TS.Statement): TS.Identifier[] {
  if (ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) return [];
  const { name } = node as TS.DeclarationStatement;
  return name && ts.isIdentifier(name) ? [name] : [];
}

/** What the module calls an imported name; undefined for `* as name`. */
function exportedName({ parent }: TS.Identifier): string | undefined {
  if (ts.isImportSpecifier(parent)) return (parent.propertyName ?? parent.name).text;
  return ts.isImportClause(parent) ? "default" : undefined;
}

function property(object: TS.Expression, name: string): TS.Expression {
  return factory.createElementAccessExpression(object, text(name));
}

function constant(name: string | TS.Identifier, value: TS.Expression): TS.Statement {
  const declaration = factory.createVariableDeclaration(name, undefined, undefined, value);
  const list = factory.createVariableDeclarationList([declaration], ts.NodeFlags.Const);
  return factory.createVariableStatement(undefined, list);
}

/** Copies each local to its slot, and tells the kernel that it now exists. */
function publish(names: string[]): TS.Statement[] {
  const copy = (name: string): TS.Statement =>
    statement(factory.createAssignment(slotOf(name), factory.createIdentifier(name)));
  return [...[...new Set(names)].map(copy), ...announce(names)];
}

function announce(names: string[]): TS.Statement[] {
  const push = factory.createPropertyAccessExpression(member(CELL, "declared"), "push");
  const call = factory.createCallExpression(push, undefined, names.map(text));
  return names.length > 0 ? [statement(call)] : [];
}

function withoutExport(node: TS.Statement): TS.Statement {
  if (!ts.canHaveModifiers(node) || !hasModifier(node, SyntaxKind.ExportKeyword)) return node;
  const kept = node.modifiers!.filter(
    ({ kind }) => kind !== SyntaxKind.ExportKeyword && kind !== SyntaxKind.DefaultKeyword,
  );
  return factory.replaceModifiers(node as TS.ClassDeclaration, kept as TS.Modifier[]);
}
