/** Stops and steps the main thread, through V8's inspector, by the lines of the user's text. */
import type { Debugger, Runtime } from "node:inspector";
import type { Session } from "node:inspector/promises";
import { pathToFileURL } from "node:url";
import { packagePath } from "../../../src/support/node/package-root.js";
import { MAIN_THREAD } from "../threads.js";
import type { Script } from "./sources.js";
import type { DebugValues } from "./values.js";

export type Step = "stepOver" | "stepInto" | "stepOut";

export interface Breakpoint {
  readonly line: number;
}

/** A running call of one of the user's functions, or of a cell. */
export interface Call {
  readonly inner: Debugger.CallFrame;
  readonly script: Script;
  readonly line: number;
}

export interface TargetEvents {
  stopped(reason: string, text?: string): void;
  continued(): void;
}

const VALUES = `${MAIN_THREAD}.values`;
const END_OF_LINE = 2 ** 30;
const OBJECT_GROUP = "patchlab-debugger";

export class DebugTarget {
  /** The user's calls, innermost first, while the thread is stopped. */
  calls: Call[] | undefined;
  readonly #urls = new Map<string, string>();
  readonly #breakpointIds = new Map<Script, string[]>();
  #stepping: { step: Step; from: Call; depth: number } | "abandoned" | undefined;
  #depth = 0;
  #valuesId = "";

  constructor(
    private readonly session: Session,
    private readonly scripts: ReadonlyMap<string, Script>,
    private readonly events: TargetEvents,
  ) {}

  async attach(): Promise<void> {
    const { session } = this;
    session.connectToMainThread();
    session.on("Debugger.scriptParsed", ({ params }) =>
      this.#urls.set(params.scriptId, params.url),
    );
    session.on("Debugger.paused", ({ params }) => this.#onPause(params));
    await session.post("Debugger.enable");
    const ownCode = pathToFileURL(packagePath("dist", "/")).href.replace(/[^\w/]/g, "\\$&");
    await session.post("Debugger.setBlackboxPatterns", {
      patterns: [`^${ownCode}`, "^node:", "/node_modules/[^?]*$", "^slot$"],
    });
    this.#valuesId = (
      await session.post("Runtime.evaluate", { expression: VALUES })
    ).result.objectId!;
  }

  /** Also lets the thread go on. */
  detach(): void {
    this.session.disconnect();
    if (this.calls) this.events.continued();
  }

  async setBreakpoints(script: Script, breakpoints: readonly Breakpoint[]): Promise<void> {
    for (const breakpointId of this.#breakpointIds.get(script) ?? []) {
      await this.session.post("Debugger.removeBreakpoint", { breakpointId });
    }
    const ids: string[] = [];
    this.#breakpointIds.set(script, ids);
    // V8 refuses a second breakpoint at one place.
    for (const place of new Set(breakpoints.map(({ line }) => script.startOf(line)))) {
      if (!place) continue;
      const { lineNumber, columnNumber } = place;
      const request = { url: script.url, lineNumber, columnNumber };
      const reply: unknown = await this.session.post("Debugger.setBreakpointByUrl", request);
      ids.push((reply as Debugger.SetBreakpointByUrlReturnType).breakpointId);
    }
  }

  async stopAtExceptions(stops: boolean): Promise<void> {
    await this.session.post("Debugger.setPauseOnExceptions", { state: stops ? "all" : "none" });
  }

  async pause(): Promise<void> {
    this.#stepping = undefined;
    await this.session.post("Debugger.pause");
  }

  /** Goes on to the next line that `step` leads to, or else to the next breakpoint. */
  async resume(step?: Step): Promise<void> {
    const from = this.calls?.[0];
    if (!from) return;
    await this.release();
    this.calls = undefined;
    this.#stepping = step && { step, from, depth: this.#depth };
    this.events.continued();
    await (step ? this.#step(step, from) : this.session.post("Debugger.resume"));
  }

  /** A step that has run off the end of one request must not stop in the next. */
  abandonStep(): void {
    if (this.#stepping) this.#stepping = "abandoned";
  }

  /** Runs `work`, which is an interrupt, with the thread free to answer it. */
  async withoutStops(work: () => Promise<void>): Promise<void> {
    await this.session.post("Debugger.setSkipAllPauses", { skip: true });
    await this.resume();
    await work();
    await this.session.post("Debugger.setSkipAllPauses", { skip: false });
  }

  async release(): Promise<void> {
    await this.ask("release");
    await this.session.post("Runtime.releaseObjectGroup", { objectGroup: OBJECT_GROUP });
  }

  /** Calls a method of the main thread's `DebugValues`. */
  async ask<Name extends keyof DebugValues>(
    name: Name,
    ...args: Runtime.CallArgument[]
  ): Promise<ReturnType<DebugValues[Name]>> {
    const reply = await this.session.post("Runtime.callFunctionOn", {
      objectId: this.#valuesId,
      functionDeclaration: `function (...args) { return this.${name}(...args); }`,
      arguments: args,
      returnByValue: true,
      silent: true,
    });
    return resultOf(reply).value;
  }

  /** A reference to the variables that a call has beside the notebook's, or 0. */
  locals({ inner, script }: Call): Promise<number> {
    // The function around a cell starts on the first line, and holds only copies.
    const scopes = inner.scopeChain.filter(({ type, startLocation }) =>
      script.origin.isCell
        ? (startLocation?.lineNumber ?? 0) > 0
        : type !== "global" && type !== "script",
    );
    const objects = scopes.map(({ object }) => ({ objectId: object.objectId }));
    return this.ask("locals", { value: script.origin.source }, ...objects);
  }

  /** Evaluates JavaScript inside a call, or among the notebook's variables. */
  async evaluate(code: string, call?: Call): Promise<Runtime.CallArgument> {
    const expression = `with (${VALUES}.beside(${call ? await this.locals(call) : 0})) { ${code}\n}`;
    const options = { expression, objectGroup: OBJECT_GROUP, silent: true };
    const method = call ? "Debugger.evaluateOnCallFrame" : "Runtime.evaluate";
    const reply: unknown = await this.session.post(method, {
      ...options,
      callFrameId: call?.inner.callFrameId,
    });
    const { objectId, value, unserializableValue } = resultOf(reply as Runtime.EvaluateReturnType);
    return { objectId, value, unserializableValue };
  }

  #onPause({ callFrames, hitBreakpoints = [], reason, data }: Debugger.PausedEventDataType): void {
    const calls = callFrames.flatMap((inner) => {
      const script = this.scripts.get(this.#urls.get(inner.location.scriptId) ?? "");
      const line = script?.lineAt(inner.location);
      return script && line ? { inner, script, line } : [];
    });
    const isThrow = reason === "exception" || reason === "promiseRejection";
    const stepping = hitBreakpoints.length > 0 || isThrow ? undefined : this.#stepping;
    // A failure here means that the debugger has just been turned off, which also resumes.
    const goOn = (going: Promise<unknown>): void => void going.catch(() => {});
    const [top] = callFrames;
    const endsCell =
      top.returnValue &&
      top.functionLocation?.lineNumber === 0 &&
      this.scripts.get(this.#urls.get(top.location.scriptId) ?? "")?.origin.isCell;
    if (stepping === "abandoned" || (stepping ? endsCell : calls.length === 0)) {
      this.#stepping = undefined;
      return goOn(this.session.post("Debugger.resume"));
    }
    if (stepping) {
      // One of the user's lines is several statements, some of them the kernel's own.
      const { step, from, depth } = stepping;
      const here = calls[0]?.inner === top ? calls[0] : undefined;
      const hasMoved =
        here &&
        (here.line !== from.line || here.script !== from.script || callFrames.length !== depth);
      if (!hasMoved) return goOn(this.#step(step === "stepInto" ? step : "stepOver", from));
    }
    this.#stepping = undefined;
    this.calls = calls;
    this.#depth = callFrames.length;
    if (isThrow) this.events.stopped("exception", (data as Runtime.RemoteObject)?.description);
    else
      this.events.stopped(stepping ? "step" : hitBreakpoints.length > 0 ? "breakpoint" : "pause");
  }

  /** The list spares a loop that is written on one line a stop in each of its turns. */
  #step(step: Step, { inner, script, line }: Call): Promise<unknown> {
    const skipList = script.linesOf(line).map((lineNumber) => ({
      scriptId: inner.location.scriptId,
      start: { lineNumber, columnNumber: 0 },
      end: { lineNumber, columnNumber: END_OF_LINE },
    }));
    return this.session.post(`Debugger.${step}`, step === "stepOut" ? {} : { skipList });
  }
}

function resultOf({ result, exceptionDetails }: Runtime.EvaluateReturnType): Runtime.RemoteObject {
  if (!exceptionDetails) return result;
  throw new Error(exceptionDetails.exception?.description?.split("\n")[0] ?? exceptionDetails.text);
}
