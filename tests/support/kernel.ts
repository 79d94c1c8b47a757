/** Starts the built kernel (`dist/`) and runs cells on it, as a front end would. */
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { KernelMessage } from "@jupyterlab/services";
import { afterAll, beforeAll } from "vitest";
import { unlessAborted } from "../../kernel/client/connect/kernel.js";
import {
  type LocalKernel,
  type LocalOptions,
  startLocalKernel,
} from "../../kernel/client/connect/local.js";
import { type Output, outputText } from "../../kernel/client/notebook.js";
import { OutputCollector } from "../../kernel/client/outputs.js";

type Message = KernelMessage.IMessage;

/** What a request brought. Its outputs stay up to date with later updates and late prints. */
export class CellResult {
  readonly outputs: Output[] = [];
  /** Every iopub message that the request caused, in order. */
  readonly messages: Message[] = [];
  /** The content of the reply. */
  reply: Record<string, unknown> = {};

  /** All outputs but errors, as `patchlab run` prints them, without colours or the last newline. */
  get text() {
    return plain(this.outputs.filter((output) => output.output_type !== "error")).trimEnd();
  }

  get stdout() {
    return this.#stream("stdout");
  }

  get stderr() {
    return this.#stream("stderr");
  }

  /** The MIME bundles of displays and of the result, in order. */
  get bundles() {
    return this.outputs.flatMap((output) => ("data" in output ? [output.data] : []));
  }

  /** The traceback without colours, if there was an error. */
  get error() {
    return plain(this.outputs.filter((output) => output.output_type === "error")) || undefined;
  }

  #stream(name: string) {
    return plain(this.outputs.filter((output) => "name" in output && output.name === name));
  }
}

function plain(outputs: Output[]) {
  return stripVTControlCharacters(outputs.map(outputText).join(""));
}

export class TestKernel {
  /** The kernel's working folder: a temporary one, unless `cwd` was given. */
  folder = "";
  /** Every iopub message so far. */
  readonly messages: Message[] = [];
  running!: LocalKernel;
  readonly #collector = new OutputCollector();
  readonly #results = new Map<string, CellResult>();

  constructor(private readonly options: LocalOptions = {}) {}

  /** For `requestComplete`, `requestInspect` and the other requests. */
  get connection() {
    return this.running.connection;
  }

  async start() {
    this.folder = this.options.cwd ?? realpathSync(mkdtempSync(join(tmpdir(), "patchlab-test-")));
    this.running = await startLocalKernel({ ...this.options, cwd: this.folder });
    this.connection.iopubMessage.connect((_sender, message) => {
      this.messages.push(message);
      this.#collector.handle(message);
      const { msg_id } = message.parent_header as KernelMessage.IHeader;
      this.#results.get(msg_id)?.messages.push(message);
    });
    return this;
  }

  /** Runs a cell, which may fail. `answers` are given to its calls of `input()`. */
  run(
    code: string,
    {
      answers = [],
      ...request
    }: { answers?: string[] } & Partial<KernelMessage.IExecuteRequestMsg["content"]> = {},
  ) {
    const future = this.connection.requestExecute({ code, stop_on_error: false, ...request });
    const unused = [...answers];
    future.onStdin = ({ header }) => {
      const value = unused.shift();
      if (value !== undefined) future.sendInputReply({ status: "ok", value }, header as never);
    };
    return this.#follow(future);
  }

  /** Runs a cell that must succeed, and gives its text output. */
  async text(code: string) {
    const result = await this.run(code);
    if (result.reply.status !== "ok") throw new Error(`The cell failed:\n${result.error}\n${code}`);
    return result.text;
  }

  /** Sends a comm message, as a widget's front end does, and waits until the kernel is idle. */
  sendComm(
    msgType: "comm_open" | "comm_msg" | "comm_close",
    content: { comm_id: string; data: object; target_name?: string },
    buffers: Uint8Array[] = [],
  ) {
    const session = this.connection.clientId;
    const options = { channel: "shell", msgType, content, buffers, session };
    const message = KernelMessage.createMessage(options as never);
    return this.#follow(this.connection.sendShellMessage(message as never, false));
  }

  interrupt() {
    return this.running.interrupt();
  }

  async close() {
    await this.running?.shutdown();
    if (!this.options.cwd) rmSync(this.folder, { recursive: true, force: true });
  }

  async #follow(future: { msg: Message; done: Promise<Message | undefined> }) {
    const result = new CellResult();
    this.#results.set(future.msg.header.msg_id, result);
    this.#collector.collect(future.msg.header.msg_id, result.outputs);
    const reply = await unlessAborted(future.done, this.running.gone);
    // The connection announces the closing "idle" just after it has settled the request.
    await new Promise(setImmediate);
    result.reply = { ...reply?.content };
    return result;
  }
}

/** A kernel of one's own. Close it when done. */
export function startKernel(options?: LocalOptions) {
  return new TestKernel(options).start();
}

/** One kernel for the enclosing `describe`, or for the file. */
export function useKernel(options?: LocalOptions) {
  const kernel = new TestKernel(options);
  beforeAll(async () => void (await kernel.start()));
  afterAll(() => kernel.close());
  return kernel;
}
