/**
 * Lists what a user's TypeScript can see of the package, from its built declarations. A heading
 * stands for each module and for each name that can be reached from one, exported or not. Under it
 * is a line for each member, inherited ones included.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

/** The lines under each heading. */
export type Report = Map<string, string[]>;

const { Alias, Class, Interface, Method, Optional, Prototype, TypeAlias, Value } = ts.SymbolFlags;
const FORMAT =
  ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;

/** The report of the package in this folder, which must have been built. */
export function reportOf(root: string): Report {
  const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const entries = Object.entries<{ types?: string }>(manifest.exports).flatMap(
    ([path, { types }]) =>
      types ? [{ module: path.replace(".", "patchlab"), file: join(root, types) }] : [],
  );
  const program = ts.createProgram(
    entries.map(({ file }) => file),
    {
      strict: true,
      module: ts.ModuleKind.NodeNext,
      lib: ["lib.es2023.d.ts"],
      stableTypeOrdering: true,
    },
  );
  const reader = new Reader(program);
  for (const { module, file } of entries) reader.addModule(module, program.getSourceFile(file)!);
  return reader.finish();
}

export function formatReport(report: Report): string {
  const blocks = [...report].map(([heading, lines]) => [heading, ...lines].join("\n  "));
  return `${blocks.join("\n\n")}\n`;
}

export function parseReport(text: string): Report {
  const blocks = text
    .trimEnd()
    .split("\n\n")
    .map((block) => block.split("\n  "));
  return new Map(blocks.map(([heading, ...lines]) => [heading, lines]));
}

class Reader {
  private readonly checker: ts.TypeChecker;
  private readonly modules: Report = new Map();
  private readonly names: Report = new Map();
  private readonly exported = new Set<ts.Symbol>();
  /** Each symbol to describe, with its exported name. A map visits what is added while it is walked. */
  private readonly reached = new Map<ts.Symbol, string>();

  constructor(private readonly program: ts.Program) {
    this.checker = program.getTypeChecker();
  }

  addModule(name: string, file: ts.SourceFile): void {
    const module = this.checker.getSymbolAtLocation(file)!;
    const values = this.checker.getTypeOfSymbol(module);
    const lines = this.checker.getExportsOfModule(module).flatMap((alias) => {
      const symbol = this.resolved(alias);
      this.exported.add(symbol);
      this.reached.set(symbol, alias.name);
      return [
        ...(values.getProperty(alias.name) ? [`${alias.name}: value`] : []),
        ...(symbol.flags & ts.SymbolFlags.Type ? [`${alias.name}: type`] : []),
      ];
    });
    this.modules.set(`module ${name}`, lines.sort());
  }

  finish(): Report {
    for (const [symbol, name] of this.reached) {
      if (symbol.flags & Value) this.add(`value ${name}`, this.valueLines(symbol));
      if (symbol.flags & (Class | Interface | TypeAlias))
        this.add(`type ${name}`, this.typeLines(symbol));
    }
    const nameIn = (heading: string): string => heading.split(" ").reverse().join(" ");
    const names = [...this.names].sort(([a], [b]) => (nameIn(a) < nameIn(b) ? -1 : 1));
    return new Map([...this.modules, ...names]);
  }

  /** Names that are not exported may repeat. They share a heading. */
  private add(heading: string, lines: string[]): void {
    if (lines.length > 0) this.names.set(heading, [...(this.names.get(heading) ?? []), ...lines]);
  }

  private valueLines(symbol: ts.Symbol): string[] {
    const type = this.checker.getTypeOfSymbol(symbol);
    if (symbol.flags & Class || type.getCallSignatures().length > 0) return this.memberLines(type);
    symbol.declarations!.forEach((declaration) => this.follow(declaration));
    return [`= ${this.checker.typeToString(type, undefined, FORMAT)}`];
  }

  private typeLines(symbol: ts.Symbol): string[] {
    const type = this.checker.getDeclaredTypeOfSymbol(symbol);
    const declaration = symbol.declarations!.find(
      (node) =>
        ts.isClassDeclaration(node) ||
        ts.isInterfaceDeclaration(node) ||
        ts.isTypeAliasDeclaration(node),
    )!;
    const parameters = declaration.typeParameters ?? [];
    parameters.forEach((parameter) => this.follow(parameter));
    const head = parameters.length > 0 ? [`of ${parameters.map(textOf).join(", ")}`] : [];
    if (ts.isTypeAliasDeclaration(declaration)) {
      this.follow(declaration.type);
      const text = this.checker.typeToString(
        type,
        undefined,
        FORMAT | ts.TypeFormatFlags.InTypeAlias,
      );
      return [...head, `= ${text}`];
    }
    return [
      ...head,
      ...this.ancestorsOf(type).map((name) => `extends ${name}`),
      ...this.memberLines(type),
    ];
  }

  /** The bases that matter: those of JavaScript, whose members are left out, and exported classes. */
  private ancestorsOf(type: ts.Type): string[] {
    const declared = this.checker.getDeclaredTypeOfSymbol(type.symbol);
    return (declared.getBaseTypes() ?? []).flatMap((base) => {
      const { symbol } = base;
      if (!symbol || !(symbol.flags & (Class | Interface))) return [];
      if (!this.isOurs(symbol.declarations![0])) return [symbol.name];
      const isNamed = symbol.flags & Class && this.exported.has(symbol);
      return [...(isNamed ? [symbol.name] : []), ...this.ancestorsOf(base)];
    });
  }

  private memberLines(type: ts.Type): string[] {
    const properties = type
      .getProperties()
      .filter((symbol) => !(symbol.flags & Prototype))
      .filter((symbol) => symbol.declarations?.every((node) => this.isVisible(node)) ?? true)
      .map((symbol) => ({ symbol, name: this.checker.symbolToString(symbol) }))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    const indices = this.checker.getIndexInfosOfType(type).map(({ keyType, type, isReadonly }) => {
      const [key, value] = [keyType, type].map((each) =>
        this.checker.typeToString(each, undefined, FORMAT),
      );
      return `${isReadonly ? "readonly " : ""}[key: ${key}]: ${value}`;
    });
    return [
      ...this.signatureLines("new ", type.getConstructSignatures()),
      ...this.signatureLines("", type.getCallSignatures()),
      ...indices,
      ...properties.flatMap(({ symbol, name }) => this.propertyLines(symbol, name)),
    ];
  }

  private propertyLines(symbol: ts.Symbol, name: string): string[] {
    const type = this.checker.getTypeOfSymbol(symbol);
    const written = symbol.flags & Optional ? `${name}?` : name;
    if (symbol.flags & Method) {
      return this.signatureLines(written, type.getNonNullableType().getCallSignatures());
    }
    const declarations = symbol.declarations ?? [];
    declarations.forEach((declaration) => this.follow(declaration));
    const isReadonly = declarations.every(
      (node) =>
        ts.isGetAccessor(node) || ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Readonly,
    );
    return [
      `${isReadonly ? "readonly " : ""}${written}: ${this.checker.typeToString(type, undefined, FORMAT)}`,
    ];
  }

  /** A class whose constructor is internal seems to have one of no arguments. That is left out. */
  private signatureLines(prefix: string, signatures: readonly ts.Signature[]): string[] {
    return signatures.flatMap((signature) => {
      const { declaration } = signature;
      if (!declaration || !this.isVisible(declaration)) return [];
      this.follow(declaration);
      return [prefix + this.checker.signatureToString(signature, undefined, FORMAT)];
    });
  }

  /** Notes each type of ours that a declaration names. */
  private follow(node: ts.Node): void {
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isImportTypeNode(node) && node.qualifier;
    const found = name && this.checker.getSymbolAtLocation(name);
    const symbol = found && this.resolved(found);
    if (symbol && symbol.flags & (Class | Interface | TypeAlias) && !this.reached.has(symbol)) {
      if (this.isOurs(symbol.declarations![0])) this.reached.set(symbol, symbol.name);
    }
    ts.forEachChild(node, (child) => this.follow(child));
  }

  private resolved(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  private isOurs(node: ts.Node): boolean {
    const file = node.getSourceFile();
    return (
      !this.program.isSourceFileDefaultLibrary(file) && !file.fileName.includes("/node_modules/")
    );
  }

  private isVisible(node: ts.Declaration): boolean {
    const isHidden =
      ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
    return this.isOurs(node) && !isHidden;
  }
}

function textOf(node: ts.Node): string {
  return node.getText().replace(/\s+/g, " ");
}
