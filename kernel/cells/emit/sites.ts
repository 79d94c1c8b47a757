/** Tells the library which operator or call of a cell is being traced. See `src/support/sites.ts`. */
import type TS from "typescript";
import type { Headed } from "../compiler/header.js";
import { walk } from "../compiler/outline.js";
import { ts } from "../compiler/typescript.js";
import { callRuntime, factory, unwrap } from "./syntax.js";

/** How deep in a result traced values are looked for, and how many properties an object may have. */
const DEEPEST = 3;
const MOST_PROPERTIES = 40;

export class SiteEmitter {
  /** @param first The site of the first character of the user's text. */
  constructor(
    private readonly checker: TS.TypeChecker,
    private readonly headed: Headed,
    private readonly first: number,
  ) {}

  /** The site at which a node starts. */
  of(node: TS.Node): TS.Expression {
    return this.#at(node.getStart());
  }

  /**
   * `f(x)` becomes `leaveSite(enterSite(17), f(x))` if its type holds traced values. Other calls
   * stay as they are, so plain code pays nothing. Where a type lies, only a link is lost.
   */
  around(original: TS.Node, emitted: TS.Node): TS.Node {
    if (!ts.isCallExpression(original) || !this.#traces(original)) return emitted;
    const callee = unwrap(original.expression);
    const name = ts.isPropertyAccessExpression(callee) ? callee.name : callee;
    const site = ts.isMemberName(name) ? this.of(name) : this.#at(original.arguments.pos - 1);
    return callRuntime("leaveSite", callRuntime("enterSite", site), emitted as TS.Expression);
  }

  #at(position: number): TS.Expression {
    return factory.createNumericLiteral(this.first + position - this.headed.offset);
  }

  #traces(call: TS.CallExpression): boolean {
    const callee = call.expression;
    // Wrapping a link would end its chain's short circuit, and `super()` must stay a statement.
    if (ts.isOptionalChain(call) || callee.kind === ts.SyntaxKind.SuperKeyword) return false;
    const type = this.checker.getTypeAtLocation(call);
    const isLibrary =
      ts.isIdentifier(callee) && this.headed.inherited.get(callee.text)?.home === "library";
    const mayTrace = type.flags & ts.TypeFlags.Any ? isLibrary : this.#holdsTraced(type, DEEPEST);
    return mayTrace && !suspends(call);
  }

  #holdsTraced(given: TS.Type, depth: number): boolean {
    const { checker } = this;
    const type = checker.getBaseConstraintOfType(given) ?? given;
    if (type.isUnionOrIntersection()) return type.types.some((t) => this.#holdsTraced(t, depth));
    if (!(type.flags & ts.TypeFlags.Object)) return false;
    if (type.getProperty("~traced")) return true;
    if (depth === 0) return false;
    const holds = (part: TS.Type): boolean => this.#holdsTraced(part, depth - 1);
    if (checker.isArrayType(type) || checker.isTupleType(type)) {
      return checker.getTypeArguments(type as TS.TypeReference).some(holds);
    }
    const fields = type.getProperties().filter(({ flags }) => !(flags & ts.SymbolFlags.Method));
    return (
      fields.length <= MOST_PROPERTIES &&
      fields.some((field) => holds(checker.getTypeOfSymbol(field)))
    );
  }
}

/** Whether other code can run before the expression has its value. */
function suspends(expression: TS.Node): boolean {
  let found = false;
  walk(expression, (node) => {
    found ||= ts.isAwaitExpression(node) || ts.isYieldExpression(node);
    return !found && !ts.isFunctionLike(node);
  });
  return found;
}
