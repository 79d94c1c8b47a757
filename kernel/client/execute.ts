/** Runs the cells of a notebook on a kernel, and fills in their outputs. */
import { KernelMessage } from "@jupyterlab/services";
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
}

/** Why a run ended early. */
export interface Failure {
  /** The cell's place among all cells, from 0. */
  readonly index: number;
  /** Why the client stopped the cell. It is absent if the cell itself threw. */
  readonly reason?: string;
}

const INTERRUPT_GRACE_MS = 2000;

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
    return undefined;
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
