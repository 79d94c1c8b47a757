/** The code that stands in for `!command`, `%npm`, `%time` and `%timeit`. */
import type TS from "typescript";
import type { Magic } from "../compiler/magics.js";
import { ts } from "../compiler/typescript.js";
import { awaits } from "./expressions.js";
import { callRuntime, factory, locatedAt } from "./syntax.js";

const statement = factory.createExpressionStatement;

function awaited(promise: TS.Expression): TS.Statement {
  const value = factory.createAwaitExpression(promise);
  return statement(callRuntime("resume", callRuntime("currentTask"), value));
}

/** Goes around the statements that it times. */
function timed(body: TS.Statement[]): TS.Statement[] {
  const name = factory.createUniqueName("stopClock");
  const clock = factory.createVariableDeclaration(
    name,
    undefined,
    undefined,
    callRuntime("startClock"),
  );
  const list = factory.createVariableDeclarationList([clock], ts.NodeFlags.Const);
  const stop = factory.createCallExpression(name, undefined, []);
  return [factory.createVariableStatement(undefined, list), ...body, statement(stop)];
}

export interface StatementEmitter {
  /** As a statement of the cell's top level. */
  topLevel(node: TS.Statement): TS.Statement[];
  /** As the body of a function, which returns the value of an expression. */
  body(node: TS.Statement): TS.Block;
}

/** Emits a cell's statements with its magics among them. The cell's text starts at `offset`. */
export function emitWithMagics(
  statements: readonly TS.Statement[],
  magics: readonly Magic[],
  offset: number,
  emit: StatementEmitter,
): TS.Statement[] {
  const waiting = magics.filter(({ kind }) => kind !== "timeCell");
  const emitted: TS.Statement[] = [];
  /** Emits the commands that come before `end`, and gives the timer that does, if any. */
  const catchUp = (end: number): Magic["kind"] | undefined => {
    let timer;
    while (waiting.length > 0 && offset + waiting[0].position < end) {
      const { kind, text, position } = waiting.shift()!;
      if (kind === "time" || kind === "timeit") timer = kind;
      else {
        const run = awaited(callRuntime(kind, factory.createStringLiteral(text)));
        emitted.push(ts.setSourceMapRange(run, { pos: offset + position, end: offset + position }));
      }
    }
    return timer;
  };
  for (const node of statements) {
    if (ts.isEmptyStatement(node)) continue;
    const timer = catchUp(node.getStart());
    if (timer === "timeit") emitted.push(locatedAt(node, repeated(node, emit.body(node))));
    else emitted.push(...(timer ? timed(emit.topLevel(node)) : emit.topLevel(node)));
  }
  catchUp(Infinity);
  return magics[0]?.kind === "timeCell" ? timed(emitted) : emitted;
}

function repeated(node: TS.Statement, body: TS.Block): TS.Statement {
  const isAsync = awaits(node);
  const modifiers = isAsync ? [factory.createModifier(ts.SyntaxKind.AsyncKeyword)] : undefined;
  const work = factory.createArrowFunction(modifiers, undefined, [], undefined, undefined, body);
  return awaited(
    callRuntime("timeit", work, isAsync ? factory.createTrue() : factory.createFalse()),
  );
}
