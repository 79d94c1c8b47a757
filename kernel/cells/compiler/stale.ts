/** Notices when a cell changes a name that earlier definitions were checked or compiled with. */
import type TS from "typescript";
import type { Note } from "../contract.js";
import { isReference } from "../emit/syntax.js";
import { asWritten } from "./diagnostics.js";
import type { Bindings, Definition, Headed } from "./header.js";
import { walk } from "./outline.js";
import { ts } from "./typescript.js";

const COMPILERS = ["jit", "vmap", "stencil"];
const ANY_MEANING = ts.SymbolFlags.Value | ts.SymbolFlags.Type | ts.SymbolFlags.Alias;

export function definitionsIn(
  file: TS.SourceFile,
  checker: TS.TypeChecker,
  { inherited }: Headed,
  names: Iterable<string>,
  label: string,
): Map<string, Definition> {
  const resolve = (name: string, place: TS.Node): TS.Symbol | undefined =>
    checker.resolveName(name, place, ANY_MEANING, true);

  const define = (name: string): Definition => {
    const symbol = resolve(name, file);
    const declarations = symbol?.declarations ?? [];
    const callees = declarations.map(calleeOf);
    const isCompiled = callees.some(
      (x) => COMPILERS.includes(x) && inherited.get(x)?.home === "library",
    );
    const uses = new Set<string>();
    const note = (node: TS.Node): void => {
      if (!ts.isIdentifier(node)) return;
      const isUse = isReference(node) || ts.isShorthandPropertyAssignment(node.parent);
      if (isUse && resolve(node.text, node) === resolve(node.text, file)) uses.add(node.text);
    };
    for (const part of declarations.flatMap((node) => (isCompiled ? [node] : lastingParts(node)))) {
      walk(part, note);
    }
    return {
      label,
      signature: symbol ? signatureOf(symbol, checker) : "",
      uses,
      code: codeOf(declarations),
      isCompiled,
    };
  };
  return new Map([...names].map((name) => [name, define(name)]));
}

function codeOf(declarations: readonly TS.Declaration[]): string | undefined {
  const last = declarations.at(-1);
  const value = last && ts.isVariableDeclaration(last) ? last.initializer : last;
  return value && (ts.isFunctionLike(value) || ts.isClassLike(value)) ? value.getText() : undefined;
}

/** The `f` of `const x = f(…)`. */
function calleeOf(declaration: TS.Declaration): string {
  const value = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  return value && ts.isCallExpression(value) && ts.isIdentifier(value.expression)
    ? value.expression.text
    : "";
}

/** Of a variable, only the functions that it holds are still to run. */
function lastingParts(declaration: TS.Declaration): TS.Node[] {
  if (!ts.isVariableDeclaration(declaration)) return [declaration];
  const functions: TS.Node[] = [];
  walk(declaration, (node) => {
    const isFunction = ts.isFunctionLike(node) || ts.isClassLike(node);
    if (isFunction) functions.push(node);
    return !isFunction && !ts.isCallOrNewExpression(node);
  });
  return functions;
}

function signatureOf(symbol: TS.Symbol, checker: TS.TypeChecker): string {
  const text = (type: TS.Type): string =>
    asWritten(
      checker.typeToString(
        checker.getBaseTypeOfLiteralType(type),
        undefined,
        ts.TypeFormatFlags.InTypeAlias,
      ),
    )
      // Neither the kind of a traced number nor the name of a parameter matters to its users.
      .replace(/\bValue<[^<>]*>/g, "Value")
      .replace(/(?<=\(|, )\w+(?=\??: )/g, "");
  if (!(symbol.flags & ts.SymbolFlags.Type)) return text(checker.getTypeOfSymbol(symbol));
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  if (!type.isClassOrInterface()) return text(type);
  const members = type.getProperties().map((x) => `${x.name}: ${text(checker.getTypeOfSymbol(x))}`);
  return members.sort().join("; ");
}

/** The names that a cell assigns to as it runs, outside its functions. */
function assignedIn(file: TS.SourceFile): string[] {
  const names: string[] = [];
  walk(file, (node) => {
    const { FirstAssignment, LastAssignment, PlusPlusToken, MinusMinusToken } = ts.SyntaxKind;
    let target: TS.Node | undefined;
    if (ts.isBinaryExpression(node)) {
      const { kind } = node.operatorToken;
      if (kind >= FirstAssignment && kind <= LastAssignment) target = node.left;
    } else if (ts.isPostfixUnaryExpression(node) || ts.isPrefixUnaryExpression(node)) {
      if (node.operator === PlusPlusToken || node.operator === MinusMinusToken)
        target = node.operand;
    }
    if (target && ts.isIdentifier(target)) names.push(target.text);
    return !ts.isFunctionLike(node);
  });
  return names;
}

/** What to tell the user once the cell in `file`, which makes the `fresh` definitions, has run. */
export function staleNotes(
  file: TS.SourceFile,
  fresh: ReadonlyMap<string, Definition>,
  bindings: Bindings,
): Note[] {
  const changed = [...new Set([...fresh.keys(), ...assignedIn(file)])].filter(
    (name) => bindings.get(name)?.definition,
  );
  if (changed.length === 0) return [];
  const retyped = changed.filter((name) => {
    const signature = fresh.get(name)?.signature;
    return signature !== undefined && signature !== bindings.get(name)!.definition!.signature;
  });
  const replaced = changed.filter((name) => {
    const { home, definition } = bindings.get(name)!;
    const code = fresh.get(name)?.code;
    return home === "slot" && (code === undefined || code !== definition!.code);
  });
  const earlier = [...bindings].flatMap(([name, { definition }]) =>
    definition && !fresh.has(name) ? { name, ...definition } : [],
  );
  const compiled = earlier
    .filter(({ isCompiled }) => isCompiled)
    .map((user) => ({ ...user, uses: reachedFrom(user.uses, bindings) }));
  const checked = earlier.filter(({ isCompiled }) => !isCompiled);
  const about = (name: string, all: typeof earlier, write: (users: string) => string): string[] => {
    const users = all.filter(({ uses }) => uses.has(name));
    if (users.length === 0) return [];
    const list = (items: string[]): string => new Intl.ListFormat("en-GB").format(new Set(items));
    const advice = `Run ${list(users.map(({ label }) => label))} again.`;
    return [`${write(list(users.map((user) => user.name)))} ${advice}`];
  };
  return [
    ...replaced.flatMap((name) =>
      about(
        name,
        compiled,
        (users) => `Once compiled, ${users} will keep the earlier ${name}.`,
      ).map((text) => ({ text, ifChanged: name })),
    ),
    ...retyped.flatMap((name) =>
      about(
        name,
        checked,
        (users) => `${name} has another type now than when TypeScript checked ${users}.`,
      ).map((text) => ({ text })),
    ),
  ];
}

function reachedFrom(names: ReadonlySet<string>, bindings: Bindings): Set<string> {
  const reached = new Set(names);
  // A set also visits what is added while it is being walked.
  for (const name of reached) bindings.get(name)?.definition?.uses.forEach((x) => reached.add(x));
  return reached;
}
