/** What a cell declares and mentions, read from its syntax alone. */
import type TS from "typescript";
import { ts } from "./typescript.js";

export type BindingKind = "const" | "let" | "function" | "class" | "import" | "type";

export interface Declared {
  readonly kind: BindingKind;
  /** Written with `declare`: it has a type, and its value comes from elsewhere. */
  readonly ambient: boolean;
  readonly exported: boolean;
}

export interface Outline {
  readonly file: TS.SourceFile;
  readonly syntaxErrors: readonly TS.Diagnostic[];
  readonly declared: ReadonlyMap<string, Declared>;
  readonly mentioned: ReadonlySet<string>;
  /** The whole cell is `{ a: 1 }`, which as a statement would be a block. */
  readonly isObject: boolean;
  /** False under `// @ts-nocheck`. */
  readonly checked: boolean;
  /** It has an `import` of any form. */
  readonly imports: boolean;
  /** It has `declare global` or `declare module "name"`. */
  readonly augments: boolean;
}

/** Fields that TypeScript's parser fills in, and leaves out of its public types. */
interface ParsedFile extends TS.SourceFile {
  readonly parseDiagnostics: TS.Diagnostic[];
  readonly checkJsDirective?: { readonly enabled: boolean };
}

function parse(code: string): ParsedFile {
  // Only in a module is a top-level `await (x)` not a call.
  const setExternalModuleIndicator = (file: TS.SourceFile): void =>
    void Object.assign(file, { externalModuleIndicator: true });
  const options = { languageVersion: ts.ScriptTarget.Latest, setExternalModuleIndicator };
  return ts.createSourceFile("cell.ts", code, options) as ParsedFile;
}

export function outlineOf(code: string): Outline {
  const asObject = /^\s*\{[^]*\}\s*$/.test(code) ? parse(`(${code})`) : undefined;
  const isObject = asObject?.parseDiagnostics.length === 0;
  const file = isObject ? asObject : parse(code);
  const listed = new Set(file.statements.flatMap(exportListOf));
  const declared = new Map<string, Declared>();
  for (const statement of file.statements) {
    const ambient = hasModifier(statement, ts.SyntaxKind.DeclareKeyword);
    const marked =
      hasModifier(statement, ts.SyntaxKind.ExportKeyword) &&
      !hasModifier(statement, ts.SyntaxKind.DefaultKeyword);
    for (const [name, kind] of declarationsOf(statement)) {
      const earlier = declared.get(name);
      // A name that is both a type and a value counts as a class.
      const both = earlier && (earlier.kind === "type") !== (kind === "type");
      const value = kind === "type" ? earlier?.kind : kind;
      const merged = both && value !== "let" ? "class" : (value ?? kind);
      declared.set(name, { kind: merged, ambient, exported: marked || listed.has(name) });
    }
  }
  return {
    file,
    syntaxErrors: file.parseDiagnostics,
    declared,
    ...mentionsIn(file),
    isObject,
    checked: file.checkJsDirective?.enabled !== false,
    augments: file.statements.some(isAugmentation),
  };
}

export function hasModifier(node: TS.Node, kind: TS.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && !!node.modifiers?.some((modifier) => modifier.kind === kind);
}

/** The names in `export { a, b }`. */
function exportListOf(node: TS.Statement): string[] {
  const clause = ts.isExportDeclaration(node) ? node.exportClause : undefined;
  return clause && ts.isNamedExports(clause) ? clause.elements.map(({ name }) => name.text) : [];
}

function isAugmentation(node: TS.Node): boolean {
  return (
    ts.isModuleDeclaration(node) &&
    (ts.isStringLiteral(node.name) || !!(node.flags & ts.NodeFlags.GlobalAugmentation))
  );
}

/** Visits `root` and what is below it, in order and without recursion. `false` prunes a node. */
export function walk(root: TS.Node, visit: (node: TS.Node) => boolean | void): void {
  const stack = [root];
  for (let node; (node = stack.pop());) {
    if (visit(node) === false) continue;
    const children: TS.Node[] = [];
    ts.forEachChild(node, (child) => void children.push(child));
    for (const child of children.reverse()) stack.push(child);
  }
}

function mentionsIn(file: TS.SourceFile): Pick<Outline, "mentioned" | "imports"> {
  const mentioned = new Set<string>();
  let imports = false;
  walk(file, (node) => {
    if (ts.isIdentifier(node)) mentioned.add(node.text);
    imports ||= ts.isImportDeclaration(node) || ts.isExternalModuleReference(node);
    imports ||= node.kind === ts.SyntaxKind.ImportKeyword;
  });
  return { mentioned, imports };
}

export function boundNames(name: TS.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((part) => (ts.isBindingElement(part) ? boundNames(part.name) : []));
}

function hasOwnVars(node: TS.Node): boolean {
  return ts.isFunctionLike(node) || ts.isClassLike(node) || ts.isModuleBlock(node);
}

/** Whether these are declared by a `var` that belongs to the cell's top level. */
export function isCellVar(list: TS.VariableDeclarationList): boolean {
  return !(list.flags & ts.NodeFlags.BlockScoped) && !ts.findAncestor(list, hasOwnVars);
}

/** The names that `var` declares inside a statement's blocks and loops. */
export function nestedVars(statement: TS.Statement): string[] {
  const names: string[] = [];
  walk(statement, (node) => {
    if (ts.isVariableDeclarationList(node) && !(node.flags & ts.NodeFlags.BlockScoped)) {
      names.push(...node.declarations.flatMap(({ name }) => boundNames(name)));
    }
    return !hasOwnVars(node) && !ts.isExpression(node);
  });
  return names;
}

export function importedNames({ importClause }: TS.ImportDeclaration): TS.Identifier[] {
  const { name, namedBindings: named } = importClause ?? {};
  const rest = !named ? [] : ts.isNamespaceImport(named) ? [named] : named.elements;
  return [...(name ? [name] : []), ...rest.map((element) => element.name)];
}

export function declarationsOf(node: TS.Statement): [name: string, kind: BindingKind][] {
  if (ts.isVariableStatement(node)) {
    const { flags, declarations } = node.declarationList;
    const kind = flags & (ts.NodeFlags.Const | ts.NodeFlags.Using) ? "const" : "let";
    return declarations.flatMap(({ name }) => boundNames(name)).map((name) => [name, kind]);
  }
  if (ts.isImportDeclaration(node)) return importedNames(node).map(({ text }) => [text, "import"]);
  if (ts.isImportEqualsDeclaration(node)) return [[node.name.text, "import"]];
  if (ts.isFunctionDeclaration(node)) return node.name ? [[node.name.text, "function"]] : [];
  if (ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) {
    return [[node.name.text, "type"]];
  }
  if (ts.isClassDeclaration(node) || ts.isEnumDeclaration(node) || ts.isModuleDeclaration(node)) {
    return node.name && !isAugmentation(node) ? [[node.name.text, "class"]] : [];
  }
  return nestedVars(node).map((name) => [name, "let"]);
}
