/** Reads the public names of the package, and their TSDoc, from the source. */
import { relative, sep } from "node:path";
import ts from "typescript";
import { packagePath } from "../../src/support/node/package-root.js";

/** The ways to write a name that share one description. */
export interface Usage {
  /** Such as `jacobian(y, x)` or `.length`. */
  forms: string[];
  /** The first paragraph of the TSDoc, or "" if there is none. */
  summary: string;
}

/** A function, property or other thing that a user can name. */
export interface Item {
  name: string;
  /** One, or one for each overload that has its own TSDoc. */
  usages: Usage[];
  declaration: ts.Declaration;
  /** The file that declares it, from the package's root. */
  file: string;
}

/** An exported name. */
export interface Export extends Item {
  /** Whether it exists only for the type checker. */
  isType: boolean;
  members: Item[];
}

const { Alias, Class, Interface, Optional, Prototype, TypeAlias, Value } = ts.SymbolFlags;

export class Surface {
  private readonly program: ts.Program;
  private readonly checker: ts.TypeChecker;

  constructor(entryFiles: string[]) {
    const { config } = ts.readConfigFile(packagePath("tsconfig.json"), ts.sys.readFile);
    const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, packagePath());
    this.program = ts.createProgram(entryFiles, options);
    this.checker = this.program.getTypeChecker();
  }

  exportsOf(entryFile: string): Export[] {
    const module = this.checker.getSymbolAtLocation(this.program.getSourceFile(entryFile)!)!;
    const values = this.checker.getTypeOfSymbol(module).getProperties();
    const valueNames = new Set(values.map((value) => value.name));
    return this.checker
      .getExportsOfModule(module)
      .map((symbol) => this.exported(symbol, !valueNames.has(symbol.name)));
  }

  private exported(alias: ts.Symbol, isType: boolean): Export {
    const { name } = alias;
    const symbol = alias.flags & Alias ? this.checker.getAliasedSymbol(alias) : alias;
    const members = [...(isType ? [] : this.statics(symbol, name)), ...this.fields(symbol)];
    return { ...this.item(symbol, name, name), isType, members };
  }

  /** What hangs on the name itself: a constructor, `Quaternion.identity`, `variable.int`. */
  private statics(symbol: ts.Symbol, name: string): Item[] {
    const type = this.checker.getTypeOfSymbol(symbol);
    const constructors = type.getConstructSignatures().flatMap((signature) => {
      const { declaration } = signature;
      if (!declaration || !this.isPublic(declaration)) return [];
      const usages = this.calls(`new ${name}`, [signature]);
      return [{ name: "constructor", usages, ...placeOf(declaration) }];
    });
    return [...constructors, ...this.properties(type, `${name}.`)];
  }

  private fields(symbol: ts.Symbol): Item[] {
    if (!(symbol.flags & (Class | Interface | TypeAlias))) return [];
    const type = this.checker.getDeclaredTypeOfSymbol(symbol);
    return type.isUnion() ? [] : this.properties(type, ".");
  }

  /** `@internal` keeps a member out of the declared types too; `@hidden`, only out of this list. */
  private properties(type: ts.Type, prefix: string): Item[] {
    return type
      .getProperties()
      .filter((symbol) => !(symbol.flags & Prototype) && /^[a-z]/i.test(symbol.name))
      .filter((symbol) => symbol.declarations?.every((node) => this.isPublic(node)))
      .filter((symbol) => !symbol.getJsDocTags(this.checker).some(({ name }) => name === "hidden"))
      .map((symbol) => this.item(symbol, symbol.name, prefix + symbol.name));
  }

  private item(symbol: ts.Symbol, name: string, written: string): Item {
    const type = symbol.flags & Value ? this.checker.getTypeOfSymbol(symbol) : undefined;
    const calls = this.calls(written, type?.getCallSignatures() ?? []);
    const plain = symbol.flags & Optional ? `${written}?` : written;
    const [first = { forms: [plain], summary: "" }, ...others] = calls;
    const usages = [{ ...first, summary: first.summary || this.summary(symbol) }, ...others];
    return { name, usages, ...placeOf(symbol.declarations![0]) };
  }

  /** An overload that has no TSDoc of its own goes with the one before it. */
  private calls(written: string, signatures: readonly ts.Signature[]): Usage[] {
    const usages: Usage[] = [];
    for (const signature of signatures) {
      const [form, summary] = [callForm(written, signature), this.summary(signature)];
      const last = usages.at(-1);
      if (!last || (summary && summary !== last.summary)) usages.push({ forms: [form], summary });
      else if (!last.forms.includes(form)) last.forms.push(form);
    }
    return usages;
  }

  private summary(documented: ts.Symbol | ts.Signature): string {
    const text = ts.displayPartsToString(documented.getDocumentationComment(this.checker));
    return text
      .split(/\n\s*\n|\n```/)[0]
      .replace(/\s+/g, " ")
      .replace(/:$/, ".");
  }

  /** Members inherited from JavaScript's own classes are not ours to describe. */
  private isPublic(node: ts.Declaration): boolean {
    const file = node.getSourceFile();
    return (
      !this.program.isSourceFileDefaultLibrary(file) &&
      !this.program.isSourceFileFromExternalLibrary(file) &&
      !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
      !ts.getJSDocTags(node).some((tag) => tag.tagName.text === "internal")
    );
  }
}

function placeOf(declaration: ts.Declaration): Pick<Item, "declaration" | "file"> {
  const path = relative(packagePath(), declaration.getSourceFile().fileName);
  return { declaration, file: path.replaceAll(sep, "/") };
}

function callForm(name: string, signature: ts.Signature): string {
  const parameters = signature.parameters.map(({ name, valueDeclaration: node }) =>
    node && ts.isParameter(node) ? parameterForm(node) : name,
  );
  return `${name}(${parameters.join(", ")})`;
}

function parameterForm(parameter: ts.ParameterDeclaration): string {
  const { name, dotDotDotToken, questionToken, initializer } = parameter;
  const written = ts.isObjectBindingPattern(name)
    ? `{ ${name.elements.map((part) => (part.propertyName ?? part.name).getText()).join(", ")} }`
    : name.getText();
  return `${dotDotDotToken ? "..." : ""}${written}${questionToken || initializer ? "?" : ""}`;
}
