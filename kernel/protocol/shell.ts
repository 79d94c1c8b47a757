/** The half of the kernel that runs cells: it handles the requests that the server passes on. */
import { type Json, setNotebookHost, liveViewer } from "../../src/support/host.js";
import type { CellHost, CompilerClient } from "../cells/host.js";
import { describeError, errorText, Interrupted } from "../cells/runtime/errors.js";
import { Evaluator } from "../cells/runtime/evaluator.js";
import { completeLive } from "../cells/runtime/live-completion.js";
import { checkedBundle, present } from "../cells/runtime/present.js";
import { beginTask, type Task } from "../cells/runtime/tasks.js";
import type { Variables } from "../cells/runtime/variables.js";
import { Comms } from "./comms.js";
import { FrontEnd } from "./front-end.js";
import { type HistoryEntry, queryHistory } from "./history.js";
import { type Header, type Job, SETTLE, type ShellOutput } from "./messages.js";
import { Outbox } from "./outbox.js";

/** The shell's way to the server. */
export interface ServerLink {
  post(message: ShellOutput): void;
  /** Whether the server, on its own thread, has begun to interrupt the job with this id. */
  wasInterrupted?(id: number): boolean;
}

/** `name?` or `?name`, which asks for help as in IPython. */
const HELP = /^\s*(?:\?{1,2}([\p{ID_Continue}$.]+)|([\p{ID_Continue}$.]+)\?{1,2})\s*$/u;

/** Calls back once the microtasks are done. Where there is `setImmediate`, it is the sooner. */
const nextTurn: (callback: () => void) => unknown = globalThis.setImmediate ?? setTimeout;

/** There can be one to a global scope, where it makes itself the notebook that the library sees. */
export class Shell {
  readonly outbox: Outbox;
  /** Settles once the library is loaded. */
  readonly ready: Promise<void>;
  readonly #comms: Comms;
  readonly #frontEnd: FrontEnd;
  readonly #compiler: CompilerClient;
  readonly #evaluator: Evaluator;
  readonly #history: HistoryEntry[] = [];
  #executionCount = 0;
  #task: Task | undefined;
  #lastFinished = 0;
  /** Output that comes between requests goes to the cell that ran last. */
  #lastCell: Header | undefined;

  constructor(
    private readonly host: CellHost,
    private readonly server: ServerLink,
  ) {
    this.outbox = new Outbox(server.post);
    this.#comms = new Comms(this.outbox);
    this.#frontEnd = new FrontEnd(this.outbox, this.#comms);
    setNotebookHost(this.#frontEnd);
    this.#compiler = host.compiler;
    this.#evaluator = new Evaluator(host);
    this.ready = this.#evaluator.ready;
  }

  get variables(): Variables {
    return this.#evaluator.variables;
  }

  answerInput(value: string): void {
    this.#frontEnd.answer(value);
  }

  async handle(job: Job): Promise<void> {
    const task = (this.#task = beginTask());
    if (job.header.msg_type.startsWith("comm_")) this.outbox.parent = job.header;
    try {
      this.#finish(job, await this.#dispatch(job, task));
    } catch (error) {
      // Native code hears of an interrupt first, and ends with an error of its own.
      if (job.id <= this.#lastFinished) return;
      if (this.server.wasInterrupted?.(job.id)) this.interrupt(job);
      else this.#fail(job, error);
    }
  }

  /** Ends `job` now. Its own promises may never settle: a termination discards microtasks. */
  interrupt(job: Job | undefined): void {
    this.outbox.abandonPending();
    this.#frontEnd.interrupt();
    if (!job) return;
    if (job.id > this.#lastFinished) {
      this.#task?.cancel();
      this.#compiler.cancel?.();
      this.#fail(job, new Interrupted());
    }
    // In case the termination struck while the job was being finished. A second reply is ignored.
    const reply = this.#failure(new Interrupted());
    nextTurn(() => this.outbox.send({ kind: "done", id: job.id, reply }));
  }

  async #dispatch(job: Job, task: Task): Promise<Json | undefined> {
    const { content } = job;
    switch (job.header.msg_type) {
      case "execute_request":
        if (SETTLE in content)
          return { [SETTLE]: await this.host.settle?.(Number(content[SETTLE])) };
        return this.#execute(job, task);
      case "complete_request":
        return this.#complete(codeOf(job), cursorOf(job));
      case "inspect_request": {
        const data = await this.#compiler.call("inspect", codeOf(job), cursorOf(job));
        return { found: data !== undefined, data: data ?? {}, metadata: {} };
      }
      case "is_complete_request":
        if (HELP.test(codeOf(job))) return { status: "complete" };
        return { ...(await this.#compiler.call("isComplete", codeOf(job))) };
      case "history_request":
        return { history: queryHistory(this.#history, content) };
      case "comm_info_request":
        return { comms: this.#comms.list(content.target_name) };
      case "comm_open":
      case "comm_msg":
      case "comm_close":
        return void (await this.#comms.receive(job));
      default:
        throw new Error(`The kernel does not know the message type ${job.header.msg_type}.`);
    }
  }

  async #execute(job: Job, task: Task): Promise<Json> {
    const { outbox } = this;
    const { silent, store_history: stores = true, allow_stdin, user_expressions } = job.content;
    outbox.parent = job.header;
    const code = codeOf(job);
    const counts = !silent && stores;
    const count = counts ? ++this.#executionCount : this.#executionCount;
    const entry: HistoryEntry = { line: count, code, output: null };
    if (counts) this.#history.push(entry);
    if (!silent) {
      this.#lastCell = job.header;
      outbox.publish("execute_input", { code, execution_count: count });
    }
    if (allow_stdin) this.#frontEnd.allowInput();

    const payload = [];
    const topic = HELP.exec(code)?.slice(1).join("");
    if (topic) {
      const data = await this.#compiler.call("inspect", topic, topic.length);
      const missing = { "text/plain": `Nothing is called ${topic}.` };
      payload.push({ source: "page", start: 0, data: data ?? missing });
    } else {
      const { value } = await this.#evaluator.run(code, counts ? `In[${count}]` : "In[-]", task);
      if (value !== undefined && !silent) {
        const data = checkedBundle(await (liveViewer()?.(this.#frontEnd, value) ?? present(value)));
        task.check();
        outbox.publish("execute_result", { execution_count: count, data, metadata: {} });
        this.#evaluator.remember(value);
        entry.output = String(data["text/plain"]);
      }
    }
    const expressions = await this.#evaluateAll((user_expressions ?? {}) as Json, task);
    return { execution_count: count, payload, user_expressions: expressions };
  }

  async #evaluateAll(expressions: Json, task: Task): Promise<Json> {
    const results: Json = {};
    for (const [name, code] of Object.entries(expressions)) {
      try {
        const { value } = await this.#evaluator.run(String(code), "In[-]", task);
        results[name] = { status: "ok", data: checkedBundle(await present(value)), metadata: {} };
      } catch (error) {
        task.check();
        results[name] = { status: "error", ...describeError(error) };
      }
    }
    return results;
  }

  async #complete(code: string, cursor: number): Promise<Json> {
    const typed = await this.#compiler.call("complete", code, cursor);
    const { start, end, matches } =
      typed.matches.length > 0
        ? typed
        : (completeLive(code, cursor, this.variables.asObject) ?? typed);
    const [from, to] = [start, end].map((offset) => [...code.slice(0, offset)].length);
    return {
      matches: matches.map(({ text }) => text),
      cursor_start: from,
      cursor_end: to,
      metadata: {
        _jupyter_types_experimental: matches.map((match) => ({ ...match, start: from, end: to })),
      },
    };
  }

  #fail(job: Job, error: unknown): void {
    const { msg_type: type } = job.header;
    if (type === "execute_request") {
      if (!job.content.silent) this.outbox.publish("error", { ...describeError(error) });
    } else if (!type.endsWith("_request")) {
      this.outbox.print("stderr", errorText(error));
    }
    this.#finish(job, this.#failure(error));
  }

  #failure(error: unknown): Json {
    return { status: "error", execution_count: this.#executionCount, ...describeError(error) };
  }

  #finish({ id }: Job, reply: Json | undefined): void {
    if (id <= this.#lastFinished) return;
    const { outbox } = this;
    this.#lastFinished = id;
    this.#task = undefined;
    this.#frontEnd.closeInput(
      () => new Error("The cell ended before input() was answered. Await it."),
    );
    // Node reports a stray rejection once the microtasks are done; it belongs before the reply.
    nextTurn(() => {
      outbox.send({ kind: "done", id, reply: { status: "ok", ...reply } });
      outbox.parent = this.#lastCell;
    });
  }
}

function codeOf({ header, content: { code } }: Job): string {
  if (typeof code === "string") return code;
  throw new TypeError(`The "code" of ${header.msg_type} must be a string, but is ${typeof code}.`);
}

/** The protocol counts code points, and JavaScript counts UTF-16 units. */
function cursorOf(job: Job): number {
  const position = Math.max(0, Number(job.content.cursor_pos ?? Infinity));
  return [...codeOf(job)].slice(0, position).join("").length;
}
