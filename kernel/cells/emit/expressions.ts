/** Rewrites the code inside statements: operators, checks on conditions, and interruptible awaits. */
import type TS from "typescript";
import { walk } from "../compiler/outline.js";
import { ts } from "../compiler/typescript.js";
import {
  assertedBy,
  conditionOf,
  isEquality,
  isOrderingCondition,
  predicateOf,
} from "./conditions.js";
import { OperatorEmitter } from "./operators.js";
import type { SiteEmitter } from "./sites.js";
import { callRuntime, factory, isErased, locatedAt, unwrap } from "./syntax.js";

/** Replaces a node in some further way, or gives undefined. */
export type Rewrite = (
  node: TS.Node,
  visit: (child: TS.Expression) => TS.Expression,
) => TS.Node | undefined;

export class ExpressionEmitter {
  readonly #operators: OperatorEmitter;

  constructor(
    private readonly context: TS.TransformationContext,
    private readonly checker: TS.TypeChecker,
    private readonly rewrite: Rewrite = () => undefined,
    private readonly sites?: SiteEmitter,
  ) {
    this.#operators = new OperatorEmitter(context, (node) => this.visit(node), sites);
  }

  readonly visit = <T extends TS.Node>(node: T): T => {
    if (isErased(node)) return node;
    // TypeScript computes the constant members of an enum from their original text.
    if (ts.isEnumMember(node) && this.checker.getConstantValue(node) !== undefined) return node;
    const emitted = needsOwnScope(node) ? this.#inOwnScope(node) : this.#emit(node);
    return this.#checked(node, emitted) as T;
  };

  #emit(node: TS.Node): TS.Node {
    const replaced = this.rewrite(node, this.visit) ?? this.#operators.emit(node);
    if (replaced) return replaced;
    const visited = ts.visitEachChild(node, this.visit, this.context);
    if (ts.isAwaitExpression(visited)) {
      return callRuntime("resume", callRuntime("currentTask"), visited);
    }
    if (ts.isForOfStatement(visited) && visited.awaitModifier) return this.#forAwait(visited);
    if (ts.isTryStatement(visited) && awaits(node)) return this.#tryAwait(visited);
    return this.sites?.around(node, visited) ?? visited;
  }

  /** Adds the run-time check that the place of `node` calls for. */
  #checked(node: TS.Node, emitted: TS.Node): TS.Node {
    const { parent } = node;
    const expression = emitted as TS.Expression;
    if (!parent) return emitted;
    if (conditionOf(parent) === node && needsCheck(node)) {
      return locatedAt(node, callRuntime("condition", expression));
    }
    const isFirstArgument = ts.isCallExpression(parent) && parent.arguments[0] === node;
    if (isFirstArgument && predicateOf(parent, this.checker)) {
      return callRuntime("predicate", expression);
    }
    if (isFirstArgument && assertedBy(parent, this.checker)) {
      return locatedAt(node, callRuntime("asserted", expression));
    }
    return emitted;
  }

  /** Temporaries hoisted out of an initialiser would be shared by its recursive evaluations. */
  #inOwnScope(node: TS.Node): TS.Node {
    this.context.startLexicalEnvironment();
    const value = this.#emit(node) as TS.Expression;
    const temporaries = this.context.endLexicalEnvironment();
    if (!temporaries?.length) return value;
    const body = [...temporaries, factory.createReturnStatement(value)];
    return factory.createImmediatelyInvokedArrowFunction(body);
  }

  /** An expression that notes the running task, and a statement that checks it later. */
  #watchTask(): { note: TS.Expression; check: TS.Statement } {
    const task = this.#operators.temporary();
    return {
      note: factory.createAssignment(task, callRuntime("currentTask")),
      check: factory.createExpressionStatement(callRuntime("resume", task)),
    };
  }

  #forAwait(loop: TS.ForOfStatement): TS.Statement {
    const { note, check } = this.#watchTask();
    return factory.updateForOfStatement(
      loop,
      loop.awaitModifier,
      loop.initializer,
      factory.createParenthesizedExpression(factory.createComma(note, loop.expression)),
      factory.createBlock([check, loop.statement], true),
    );
  }

  /** A retry loop must not catch the interrupt and go on. */
  #tryAwait(node: TS.TryStatement): TS.Statement {
    const { tryBlock, catchClause: clause, finallyBlock } = node;
    if (!clause) return node;
    const { note, check } = this.#watchTask();
    return factory.updateTryStatement(
      node,
      prepend(factory.createExpressionStatement(note), tryBlock),
      factory.updateCatchClause(clause, clause.variableDeclaration, prepend(check, clause.block)),
      finallyBlock,
    );
  }
}

function prepend(statement: TS.Statement, block: TS.Block): TS.Block {
  return factory.updateBlock(block, [statement, ...block.statements]);
}

/** Whether `node` is the initialiser of a field or a parameter, where no variable can be declared. */
function needsOwnScope(node: TS.Node): boolean {
  let owner = node.parent;
  if (!owner || (owner as { initializer?: TS.Node }).initializer !== node) return false;
  while (ts.isBindingElement(owner)) owner = owner.parent.parent;
  return ts.isPropertyDeclaration(owner) || ts.isParameter(owner);
}

/** False for a condition that is plainly a boolean, or that is checked with its operator. */
function needsCheck(condition: TS.Node): boolean {
  const { parent } = condition;
  const { FirstAssignment, ExclamationToken, TrueKeyword } = ts.SyntaxKind;
  const isAssigned = ts.isBinaryExpression(parent) && parent.operatorToken.kind >= FirstAssignment;
  if (isAssigned || isOrderingCondition(condition)) return false;
  const node = unwrap(condition as TS.Expression);
  if (ts.isPrefixUnaryExpression(node)) return node.operator !== ExclamationToken;
  return !isEquality(node) && node.kind !== TrueKeyword;
}

export function awaits(statement: TS.Node): boolean {
  let found = false;
  walk(statement, (node) => {
    found ||= ts.isAwaitExpression(node) || node.kind === ts.SyntaxKind.AwaitKeyword;
    return !found && !ts.isFunctionLike(node);
  });
  return found;
}
