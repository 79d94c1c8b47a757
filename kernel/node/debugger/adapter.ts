/**
 * Answers `debug_request`: the Debug Adapter Protocol, with Jupyter's additions. It lives on the
 * sockets' thread, which goes on while the main thread is stopped. Until a front end turns the
 * debugger on, V8's inspector is not even loaded.
 */
import type { Json } from "../../../src/support/host.js";
import type { Origin } from "../../cells/runtime/stack.js";
import { CELL_NAMING, pathOfCell, Script } from "./sources.js";
import { type Breakpoint, type Call, DebugTarget } from "./target.js";
import type { Row } from "./values.js";

export interface AdapterHost {
  /** Sends a `debug_event`. */
  publish(event: Json): void;
  /** Hears that the debugger has been turned on or off. */
  onSwitch(isOn: boolean): void;
  /** Whether the main thread is working on a request. */
  isBusy(): boolean;
}

/** The arguments of all commands. Each has a few of them. */
interface Arguments {
  readonly code: string;
  readonly source: { readonly path: string };
  readonly breakpoints?: Breakpoint[];
  readonly filters?: string[];
  readonly frameId?: number;
  readonly variablesReference: number;
  readonly expression: string;
  readonly variableName: string;
}

const THREAD = 1;
const CAPABILITIES = {
  supportsConfigurationDoneRequest: true,
  exceptionBreakpointFilters: [{ filter: "raised", label: "Thrown exceptions", default: false }],
};

export class DebugAdapter {
  readonly #origins = new Map<string, Origin>();
  /** The same, by URL, once the debugger is on. */
  readonly #scripts = new Map<string, Script>();
  /** The texts of the cells that the front end has named, by path. */
  readonly #cells = new Map<string, string>();
  readonly #breakpoints = new Map<string, Breakpoint[]>();
  #target: DebugTarget | undefined;
  #lastGlobals: Row[] = [];
  #sequence = 0;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly host: AdapterHost) {}

  /** The content of the `debug_reply`. */
  answer({ seq, command, arguments: args }: Json): Promise<Json> {
    return this.#inTurn(() => this.#obey(String(command), (args ?? {}) as Arguments))
      .then(
        (body = {}) => ({ success: true, body }),
        (error: Error) => ({ success: false, message: error.message }),
      )
      .then((outcome) => ({
        seq: ++this.#sequence,
        type: "response",
        request_seq: seq,
        command,
        ...outcome,
      }));
  }

  /** Resolves once a script that is about to run has its breakpoints. */
  async addScript(url: string, origin: Origin): Promise<void> {
    this.#origins.set(url, origin);
    if (!this.#target) return;
    if (origin.isCell) this.#target.abandonStep();
    const script = new Script(url, origin);
    this.#scripts.set(url, script);
    await this.#inTurn(async () =>
      this.#target?.setBreakpoints(script, this.#breakpoints.get(script.path) ?? []),
    );
  }

  /** Runs an interrupt, which a stopped thread could not answer. */
  async interrupt(work: () => Promise<void>): Promise<void> {
    // Turning the debugger off meanwhile fails the steps around it.
    await (this.#target ? this.#target.withoutStops(work).catch(work) : work());
  }

  stop(): void {
    this.#target?.detach();
    this.#target = undefined;
    this.#breakpoints.clear();
    this.host.onSwitch(false);
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  get #attached(): DebugTarget {
    if (this.#target) return this.#target;
    throw new Error('The debugger is off. Send "initialize" first.');
  }

  async #obey(command: string, args: Arguments): Promise<Json | void> {
    switch (command) {
      case "debugInfo":
        return this.#info();
      case "initialize":
        await this.#start();
        return CAPABILITIES;
      case "attach":
        return this.#emit("initialized");
      case "configurationDone":
        return;
      case "disconnect":
        return this.stop();
      case "dumpCell":
        this.#cells.set(pathOfCell(args.code), args.code);
        return { sourcePath: pathOfCell(args.code) };
      case "source":
        return { content: this.#textOf(args.source.path), mimeType: "text/typescript" };
      case "setBreakpoints":
        return this.#setBreakpoints(args.source.path, args.breakpoints ?? []);
      case "setExceptionBreakpoints":
        return this.#attached.stopAtExceptions(args.filters?.includes("raised") ?? false);
      case "continue":
        await this.#attached.resume();
        return { allThreadsContinued: true };
      case "next":
        return this.#attached.resume("stepOver");
      case "stepIn":
        return this.#attached.resume("stepInto");
      case "stepOut":
        return this.#attached.resume("stepOut");
      case "pause":
        return this.#attached.pause();
      case "threads":
        return { threads: [{ id: THREAD, name: "main" }] };
      case "modules":
        return { modules: [], totalModules: 0 };
      case "stackTrace":
        return { stackFrames: (this.#attached.calls ?? []).map(describeCall) };
      case "scopes":
        return { scopes: await this.#scopes(this.#callAt(args.frameId)) };
      case "variables":
        return { variables: await this.#parts(args.variablesReference) };
      case "inspectVariables":
        return { variables: await this.#globals() };
      case "evaluate": {
        const { value, ...rest } = await this.#attached.ask(
          "describe",
          { value: "" },
          await this.#evaluate(args.expression, args),
        );
        return { ...rest, result: value };
      }
      case "richInspectVariables":
        return {
          data: await this.#attached.ask("bundle", await this.#evaluate(args.variableName, args)),
          metadata: {},
        };
      default:
        throw new Error(`The debugger does not know the command ${command}.`);
    }
  }

  #info(): Json {
    return {
      ...CELL_NAMING,
      isStarted: this.#target !== undefined,
      breakpoints: [...this.#breakpoints].map(([source, breakpoints]) => ({ source, breakpoints })),
      stoppedThreads: this.#target?.calls ? [THREAD] : [],
      richRendering: true,
      exceptionPaths: [],
    };
  }

  async #start(): Promise<void> {
    if (this.#target) return;
    const { Session } = await import("node:inspector/promises");
    const thread = { threadId: THREAD, allThreadsStopped: true, allThreadsContinued: true };
    const target = new DebugTarget(new Session(), this.#scripts, {
      stopped: (reason, text) => this.#emit("stopped", { ...thread, reason, text }),
      continued: () => this.#emit("continued", thread),
    });
    await target.attach();
    for (const [url, origin] of this.#origins) this.#scripts.set(url, new Script(url, origin));
    this.#target = target;
    this.host.onSwitch(true);
  }

  #emit(event: string, body: Json = {}): void {
    this.host.publish({ seq: ++this.#sequence, type: "event", event, body });
  }

  #scriptsAt(path: string): Script[] {
    return [...this.#scripts.values()].filter((script) => script.path === path);
  }

  #textOf(path: string): string {
    const text = this.#cells.get(path) ?? this.#scriptsAt(path).at(-1)?.origin.source;
    if (text === undefined) throw new Error(`${path} is neither a cell nor an imported file.`);
    return text;
  }

  /** A cell that has run several times is several scripts, whose functions may all be in use. */
  async #setBreakpoints(path: string, breakpoints: Breakpoint[]): Promise<Json> {
    const target = this.#attached;
    if (breakpoints.length > 0) this.#breakpoints.set(path, breakpoints);
    else this.#breakpoints.delete(path);
    for (const script of this.#scriptsAt(path)) await target.setBreakpoints(script, breakpoints);
    return {
      breakpoints: breakpoints.map(({ line }) => ({ verified: true, line, source: { path } })),
    };
  }

  #callAt(id: number | undefined): Call | undefined {
    return this.#attached.calls?.[(id ?? 1) - 1];
  }

  async #scopes(call: Call | undefined): Promise<Json[]> {
    const references = {
      Locals: call && (await this.#attached.locals(call)),
      Globals: await this.#attached.ask("globals"),
    };
    return Object.entries(references).flatMap(([name, variablesReference]) =>
      variablesReference ? { name, variablesReference, expensive: false } : [],
    );
  }

  /** Showing a traced value compiles it, which must not break into the middle of other work. */
  get #isRunning(): boolean {
    return this.host.isBusy() && !this.#attached.calls;
  }

  async #parts(reference: number): Promise<Row[]> {
    return this.#isRunning ? [] : this.#attached.ask("parts", { value: reference });
  }

  async #globals(): Promise<Row[]> {
    const target = this.#attached;
    if (this.#isRunning) return this.#lastGlobals;
    if (!target.calls) await target.release();
    return (this.#lastGlobals = await this.#parts(await target.ask("globals")));
  }

  #evaluate(code: string, { frameId }: Arguments): ReturnType<DebugTarget["evaluate"]> {
    if (this.#isRunning) throw new Error("A cell is running. Pause it first.");
    return this.#attached.evaluate(code, this.#callAt(frameId));
  }
}

function describeCall({ inner, script, line }: Call, index: number): Json {
  const { label } = script.origin;
  const isNamed = inner.functionName !== "" && !inner.functionName.startsWith("__patchlab");
  const source = { name: label, path: script.path, sourceReference: 0 };
  return { id: index + 1, name: isNamed ? inner.functionName : label, source, line, column: 1 };
}
