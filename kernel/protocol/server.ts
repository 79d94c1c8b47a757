/**
 * The kernel as front ends see it. It answers what needs no cell, and hands the other requests to
 * the shell one at a time.
 */
import type { Json } from "../../src/support/host.js";
import { kernelInfo, type Versions } from "./kernel-info.js";
import type { Channel, Job, Outgoing, Request, ShellOutput } from "./messages.js";
import { Publisher } from "./publisher.js";

/** Connects a server to the front end and to the shell. `Incoming` may add a route for replies. */
export interface ServerHost<Incoming extends Request> {
  readonly versions: Versions;
  /** `to` is the request whose sender gets the message. On iopub there is none. */
  send(channel: Channel, message: Outgoing, to?: Incoming): void;
  /** These three lead to the shell's methods of the same names. */
  handle(job: Job): void;
  answerInput(value: string): void;
  /** No job starts until this has settled. */
  interrupt(job: Job | undefined): Promise<void>;
  shutDown(): void;
  /** Gives the content of the reply to a `debug_request`. */
  debug?(request: Json): Promise<Json>;
}

type RequestChannel = "shell" | "control";

export class Server<Incoming extends Request = Request> {
  readonly #publisher: Publisher;
  readonly #queue: Incoming[] = [];
  /** Cells that were queued behind one that failed. */
  readonly #aborted = new WeakSet<Incoming>();
  #current: { readonly request: Incoming; readonly job: Job } | undefined;
  #jobCount = 0;
  #pendingInterrupts = 0;
  #state: "starting" | "serving" | "closing" = "starting";

  constructor(private readonly host: ServerHost<Incoming>) {
    this.#publisher = new Publisher((message) => host.send("iopub", message));
  }

  /** What the shell is working on. */
  get job(): Job | undefined {
    return this.#current?.job;
  }

  /** Starts on the shell requests, which wait until now. False if it had started before. */
  serve(): boolean {
    if (this.#state !== "starting") return false;
    this.#state = "serving";
    this.#publisher.status("starting");
    this.#advance();
    return true;
  }

  /** Takes a message from the front end. */
  receive(channel: RequestChannel | "stdin", message: Incoming): void {
    if (channel === "control") return this.#answer(channel, message);
    if (channel === "stdin") return this.host.answerInput(String(message.content.value ?? ""));
    this.#queue.push(message);
    this.#advance();
  }

  /** Takes a message from the shell. */
  hear(message: ShellOutput): void {
    switch (message.kind) {
      case "print":
        return this.#publisher.print(message.printed);
      case "publish":
        return this.#publisher.publish(message.message);
      case "input":
        return this.#askForInput(message.prompt, message.password);
      case "done":
        return this.#finish(message.id, message.reply);
    }
  }

  /** Sends the printed text that is waiting for more. */
  flush(): void {
    this.#publisher.flush();
  }

  publish(message: Outgoing): void {
    this.#publisher.publish(message);
  }

  interrupt(): void {
    this.#pendingInterrupts++;
    void this.host.interrupt(this.job).then(() => {
      this.#pendingInterrupts--;
      this.#advance();
    });
  }

  shutDown(): void {
    if (this.#state === "closing") return;
    this.#state = "closing";
    this.host.shutDown();
  }

  #advance(): void {
    while (this.#state === "serving" && !this.#current && this.#pendingInterrupts === 0) {
      const request = this.#queue.shift();
      if (!request) return;
      const { header, content, buffers } = request;
      const mine = ["kernel_info_request", "shutdown_request"].includes(header.msg_type);
      if (mine || this.#aborted.has(request)) {
        this.#answer("shell", request);
        continue;
      }
      const job = { id: ++this.#jobCount, header, content, buffers };
      this.#current = { request, job };
      this.#publisher.status("busy", header);
      this.host.handle(job);
    }
  }

  /** Answers a request that does not need the shell. */
  #answer(channel: RequestChannel, request: Incoming): void {
    this.#publisher.status("busy", request.header);
    if (request.header.msg_type === "debug_request" && this.host.debug) {
      return void this.host
        .debug(request.content)
        .then((reply) => this.#reply(channel, request, reply));
    }
    const reply = this.#aborted.has(request) ? { status: "aborted" } : this.#obey(request);
    this.#reply(channel, request, reply);
  }

  #obey({ header, content }: Incoming): Json {
    switch (header.msg_type) {
      case "kernel_info_request":
        return kernelInfo(this.host.versions, this.host.debug !== undefined);
      case "interrupt_request":
        this.interrupt();
        return { status: "ok" };
      case "shutdown_request":
        queueMicrotask(() => this.shutDown());
        return { status: "ok", restart: content.restart === true };
      default: {
        const evalue = `The kernel does not take ${header.msg_type} on the control channel.`;
        return { status: "error", ename: "Error", evalue, traceback: [] };
      }
    }
  }

  #reply(channel: RequestChannel, request: Incoming, content?: Json): void {
    const { header } = request;
    this.#publisher.flush();
    if (content && header.msg_type.endsWith("_request")) {
      const type = header.msg_type.replace(/_request$/, "_reply");
      this.host.send(channel, { type, parent: header, content }, request);
    }
    this.#publisher.status("idle", header);
  }

  #askForInput(prompt: string, password: boolean): void {
    if (!this.#current) return;
    const { request } = this.#current;
    this.#publisher.flush();
    const content = { prompt, password };
    this.host.send("stdin", { type: "input_request", parent: request.header, content }, request);
  }

  #finish(id: number, reply?: Json): void {
    if (this.#current?.job.id !== id) return;
    const { request } = this.#current;
    this.#current = undefined;
    const { silent, stop_on_error: stops = true } = request.content;
    if (isCell(request) && reply?.status === "error" && stops && !silent) {
      for (const queued of this.#queue.filter(isCell)) this.#aborted.add(queued);
    }
    this.#reply("shell", request, reply);
    this.#advance();
  }
}

function isCell({ header }: Request): boolean {
  return header.msg_type === "execute_request";
}
