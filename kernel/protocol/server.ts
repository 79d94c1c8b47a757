/**
 * The kernel as front ends see it. It has a thread of its own, so that heartbeat, control and
 * output go on while a cell runs, and it hands shell requests to the main thread one at a time.
 */
import type { MessagePort } from "node:worker_threads";
import type { Json } from "../../src/support/host.js";
import { Interrupter, onInterruptSignal } from "../node/interrupter.js";
import { kernelInfo } from "./kernel-info.js";
import { onParentExit } from "../node/parent.js";
import { Publisher } from "./publisher.js";
import { Sockets } from "../node/sockets.js";
import { type Job, type ServerData, type ToMain, type ToServer, weightOf } from "./threads.js";
import type { Incoming } from "../node/wire.js";

/** How long the first request waits for someone to listen to its output, in milliseconds. */
const SUBSCRIBER_WAIT = 500;
/** How long a shutdown waits for the main thread, in milliseconds. */
const EXIT_WAIT = 3000;

type RequestChannel = "shell" | "control";

export class Server {
  readonly #sockets: Sockets;
  readonly #publisher: Publisher;
  readonly #interrupter: Interrupter;
  readonly #info = kernelInfo();
  readonly #queue: Incoming[] = [];
  /** Cells that were queued behind one that failed. */
  readonly #aborted = new WeakSet<Incoming>();
  #current: { readonly request: Incoming; readonly job: Job } | undefined;
  #jobCount = 0;
  #state: "starting" | "serving" | "closing" = "starting";

  constructor(
    private readonly main: MessagePort,
    private readonly data: ServerData,
  ) {
    this.#sockets = new Sockets(data.connection);
    this.#publisher = new Publisher((message) =>
      this.#sockets.send("iopub", [message.type], message),
    );
    this.#interrupter = new Interrupter((round) =>
      this.#tell({ kind: "interrupt", round, job: this.#current?.job }),
    );
  }

  async start(): Promise<void> {
    const sockets = this.#sockets;
    await sockets.bind();
    this.main.on("message", (message: ToServer) => this.#hear(message));
    void sockets.echoHeartbeats();
    void sockets.listen("control", (request) => this.#answer("control", request));
    void sockets.listen("stdin", ({ content }) =>
      this.#tell({ kind: "input", value: String(content.value ?? "") }),
    );
    void sockets.listen("shell", (request) => {
      this.#queue.push(request);
      this.#advance();
    });
    void sockets.welcomeSubscribers(() => this.#serve());
    setTimeout(() => this.#serve(), SUBSCRIBER_WAIT);
    onParentExit(() => void this.#exit());
  }

  #serve(): void {
    if (this.#state !== "starting") return;
    this.#state = "serving";
    this.#publisher.status("starting");
    this.#advance();
    onInterruptSignal(() => this.#interrupt());
  }

  #advance(): void {
    while (this.#state === "serving" && !this.#current && !this.#interrupter.active) {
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
      this.#tell({ kind: "job", job });
    }
  }

  /** Answers a request that does not need the main thread. */
  #answer(channel: RequestChannel, request: Incoming): void {
    this.#publisher.status("busy", request.header);
    const reply = this.#aborted.has(request) ? { status: "aborted" } : this.#obey(request);
    this.#reply(channel, request, reply);
  }

  #obey({ header, content }: Incoming): Json {
    switch (header.msg_type) {
      case "kernel_info_request":
        return this.#info;
      case "interrupt_request":
        this.#interrupt();
        return { status: "ok" };
      case "shutdown_request":
        queueMicrotask(() => void this.#exit());
        return { status: "ok", restart: content.restart === true };
      default: {
        const evalue = `The kernel does not take ${header.msg_type} on the control channel.`;
        return { status: "error", ename: "Error", evalue, traceback: [] };
      }
    }
  }

  #reply(channel: RequestChannel, { header, identities }: Incoming, content?: Json): void {
    this.#publisher.flush();
    if (content && header.msg_type.endsWith("_request")) {
      const type = header.msg_type.replace(/_request$/, "_reply");
      this.#sockets.send(channel, identities, { type, parent: header, content });
    }
    this.#publisher.status("idle", header);
  }

  #hear(message: ToServer): void {
    Atomics.sub(this.data.backlog, 0, weightOf(message));
    switch (message.kind) {
      case "ready":
        return this.#interrupter.allowForce();
      case "print":
        return this.#publisher.print(message.printed);
      case "publish":
        return this.#publisher.publish(message.message);
      case "input":
        return this.#askForInput(message.prompt, message.password);
      case "interrupted":
        return this.#interrupter.answer(message.round);
      case "done":
        return this.#finish(message.id, message.reply);
    }
  }

  #askForInput(prompt: string, password: boolean): void {
    if (!this.#current) return;
    const { identities, header: parent } = this.#current.request;
    this.#publisher.flush();
    const content = { prompt, password };
    this.#sockets.send("stdin", identities, { type: "input_request", parent, content });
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

  #interrupt(): void {
    Atomics.store(this.data.interruptedJob, 0, this.#current?.job.id ?? 0);
    void this.#interrupter.interrupt().then(() => this.#advance());
  }

  async #exit(): Promise<void> {
    if (this.#state === "closing") return;
    this.#state = "closing";
    // A main thread that is stuck in a system call cannot be asked to leave.
    setTimeout(() => process.kill(process.pid, "SIGKILL"), EXIT_WAIT);
    await this.#interrupter.interrupt();
    await this.#sockets.close();
    this.#tell({ kind: "exit" });
  }

  #tell(message: ToMain): void {
    this.main.postMessage(message);
  }
}

function isCell({ header }: Incoming): boolean {
  return header.msg_type === "execute_request";
}
