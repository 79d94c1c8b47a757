/** Runs the cells of a notebook on a kernel, and fills in their outputs. */
import { KernelMessage } from "@jupyterlab/services";
import type { Ending } from "../cells/host.js";
import { SETTLE } from "../protocol/messages.js";
import { type RunningKernel, unlessAborted } from "./connect/kernel.js";
import { KERNEL } from "./kernelspec.js";
import { formatSize, MAX_OUTPUT_BYTES } from "./limits.js";
import { type CodeCell, hasTag, isObject, type Notebook } from "./notebook.js";
import { OutputCollector } from "./outputs.js";

export interface ExecuteOptions {
  /** Goes on after a cell that fails. */
  allowErrors?: boolean;
  /** How many seconds one cell may take. */
  timeout?: number;
  maxOutputBytes?: number;
  /** Stops the run. */
  signal?: AbortSignal;
  /** Answers a cell's `input()`. If it throws, the run stops. */
  input?(prompt: string, password: boolean): Promise<string>;
  onMessage?(message: KernelMessage.IMessage): void;
  onCellEnd?(): void;
  /** Hears that work which the cells left running was cut short. If it throws, the run fails. */
  onUnfinished?(reason: string): void;
}

/** Why a run ended early. */
export interface Failure {
  /** The cell's place among all cells, from 0. It is absent if the run failed after the last. */
  readonly index?: number;
  /** Why the client stopped the cell. It is absent if the cell itself threw. */
  readonly reason?: string;
}

const INTERRUPT_GRACE_MS = 2000;
/** How long work may go on after the last cell, unless there is a timeout. */
const SETTLE_SECONDS = 10;
/** What Jupyter Server writes in place of the output that it drops. */
const RATE_LIMIT = /^\s*IOPub \w+ rate exceeded\.[^]*`--(\w+\.iopub_\w+_rate_limit)`/;

/** Changes the notebook in place, so that it has the outputs so far however the run ends. */
export async function executeNotebook(
  notebook: Notebook,
  kernel: RunningKernel,
  options: ExecuteOptions = {},
): Promise<Failure | undefined> {
  completeMetadata(notebook, (await kernel.connection.info).language_info);
  const run = new Run(kernel, options);
  try {
    for (const [index, cell] of notebook.cells.entries()) {
      if (cell.cell_type !== "code" || !cell.source.trim() || hasTag(cell, "skip-execution"))
        continue;
      const failure = await run.execute(cell);
      options.onCellEnd?.();
      if (failure) return { index, ...failure };
    }
    const ending = await run.settle();
    options.onCellEnd?.();
    return ending;
  } finally {
    run.finish();
  }
}

/** Adds what a valid notebook must say of its kernel, and changes nothing that it does say. */
function completeMetadata({ metadata }: Notebook, languageInfo: object): void {
  const { kernelspec, language_info } = metadata;
  metadata.kernelspec =
    isObject(kernelspec) && kernelspec.name
      ? { display_name: kernelspec.name, ...kernelspec }
      : KERNEL;
  if (!isObject(language_info) || !language_info.name) metadata.language_info = languageInfo;
}

class Run {
  readonly #outputs = new OutputCollector();
  readonly #stop = new AbortController();
  #interrupted = false;

  constructor(
    private readonly kernel: RunningKernel,
    private readonly options: ExecuteOptions,
  ) {
    kernel.connection.iopubMessage.connect(this.#receive, this);
  }

  async execute(cell: CodeCell): Promise<Omit<Failure, "index"> | undefined> {
    const { timeout, allowErrors, signal } = this.options;
    const expire = (): void =>
      this.#stop.abort(new Error(`The cell took longer than the --timeout of ${timeout} s.`));
    const timer = timeout ? setTimeout(expire, timeout * 1000) : undefined;
    let done: Promise<KernelMessage.IExecuteReplyMsg> | undefined;
    try {
      const signals = [this.kernel.gone, this.#stop.signal, signal];
      signals.forEach((each) => each?.throwIfAborted());
      done = this.#send(cell);
      const { content } = await unlessAborted(done, ...signals);
      cell.execution_count = content.execution_count ?? null;
      const passed = content.status === "ok" || allowErrors || hasTag(cell, "raises-exception");
      return passed ? undefined : {};
    } catch (error) {
      if (done) await this.#interrupt(done);
      const reason = (error as Error).message;
      // Whoever opens the saved notebook should also learn why it ends here.
      cell.outputs.push({
        output_type: "error",
        ename: "Stopped",
        evalue: reason,
        traceback: [reason],
      });
      return { reason };
    } finally {
      clearTimeout(timer);
    }
  }

  /** Waits, as Node does after a script, for what the cells have started and not awaited. */
  async settle(): Promise<Failure | undefined> {
    const { timeout: seconds = SETTLE_SECONDS, allowErrors, signal, onUnfinished } = this.options;
    const request = { code: "", silent: true, store_history: false, [SETTLE]: seconds };
    const late = `Work that the cells left running had not ended ${seconds} s after the last one. Await it, or allow it more time with --timeout.`;
    // Work that spins keeps the kernel from answering at all.
    const timer = setTimeout(
      () => this.#stop.abort(new Error(late)),
      seconds * 1000 + INTERRUPT_GRACE_MS,
    );
    try {
      const { done } = this.kernel.connection.requestExecute(request);
      const { content } = await unlessAborted(done, this.kernel.gone, this.#stop.signal, signal);
      const { failure, unfinished } = (content as { [SETTLE]?: Ending })[SETTLE] ?? {};
      if (allowErrors) return undefined;
      if (unfinished) onUnfinished?.(late);
      return failure ? { reason: failure } : undefined;
    } catch (error) {
      return { reason: (error as Error).message };
    } finally {
      clearTimeout(timer);
    }
  }

  finish(): void {
    this.kernel.connection.iopubMessage.disconnect(this.#receive, this);
  }

  #send(cell: CodeCell): Promise<KernelMessage.IExecuteReplyMsg> {
    const { input } = this.options;
    const future = this.kernel.connection.requestExecute({
      code: cell.source,
      allow_stdin: input !== undefined,
      // One cell is sent at a time, so there is no queue to abort.
      stop_on_error: false,
    });
    cell.outputs = [];
    this.#outputs.collect(future.msg.header.msg_id, cell.outputs);
    future.onIOPub = (message) => {
      if (!KernelMessage.isExecuteInputMsg(message)) return;
      cell.execution_count = message.content.execution_count;
    };
    future.onStdin = (message) => {
      if (!KernelMessage.isInputRequestMsg(message)) return;
      input?.(message.content.prompt, message.content.password)
        .then((value) => future.sendInputReply({ status: "ok", value }, message.header))
        .catch((error) => this.#stop.abort(error));
    };
    return future.done;
  }

  #receive(_sender: unknown, message: KernelMessage.IMessage): void {
    const { maxOutputBytes = MAX_OUTPUT_BYTES, onMessage } = this.options;
    if (this.#outputs.size > maxOutputBytes) return;
    // The reason for our interrupt is reported in place of the error that it causes.
    if (this.#interrupted && KernelMessage.isErrorMsg(message)) return;
    this.#outputs.handle(message);
    onMessage?.(message);
    const isWarning = KernelMessage.isStreamMsg(message) && message.content.name === "stderr";
    const limit = isWarning && RATE_LIMIT.exec(message.content.text)?.[1];
    if (limit) {
      const advice = `Print less, or start the server with a higher --${limit}.`;
      this.#stop.abort(new Error(`The server dropped output that came too fast. ${advice}`));
    }
    if (this.#outputs.size <= maxOutputBytes) return;
    this.#stop.abort(
      new Error(
        `The outputs have passed the limit of ${formatSize(maxOutputBytes)}. ` +
          "Print less, or write the data to a file.",
      ),
    );
  }

  /** Gives the cell a moment to stop and to send what it has printed. */
  async #interrupt(done: Promise<unknown>): Promise<void> {
    this.#interrupted = true;
    const stopped = this.kernel.interrupt().then(() => done);
    const patience = AbortSignal.timeout(INTERRUPT_GRACE_MS);
    await unlessAborted(stopped, this.kernel.gone, patience).catch(() => {});
  }
}
