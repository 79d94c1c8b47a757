/** A kernel as JupyterLite wants one: it carries messages between the application and a worker. */
import type { Contents } from "@jupyterlab/services";
import type { Json } from "../../../src/support/host.js";
import { PROTOCOL_VERSION } from "../../protocol/kernel-info.js";
import type { Channel, Header, Outgoing } from "../../protocol/messages.js";
import type { FromWorker, SiteManifest, ToWorker } from "../contract.js";
import { DriveMirror } from "./drive-mirror.js";

export interface KernelOptions {
  readonly id: string;
  readonly name: string;
  /** The notebook's folder. */
  readonly location: string;
  sendMessage(message: object): void;
}

interface Surroundings {
  readonly manifest: SiteManifest;
  /** What the manifest's paths are relative to. */
  readonly base: URL;
  readonly contents: Contents.IManager;
}

interface Incoming {
  readonly channel: Exclude<Channel, "iopub">;
  readonly header: Header;
  readonly content: Json;
  readonly buffers?: (ArrayBuffer | ArrayBufferView)[];
}

/** How long a cell has to heed an interrupt before its worker is ended, in milliseconds. */
const PATIENCE = 2000;
const RESTARTED =
  "A browser can stop a busy cell only by restarting the kernel, so its variables are gone. " +
  "Run the cells above again.";

export class SiteKernel {
  readonly id: string;
  readonly name: string;
  readonly location: string;
  /** The worker keeps what comes before it is ready. */
  readonly ready = Promise.resolve();
  readonly disposed = {
    connect: (listener: () => void): void => void this.#onDispose.push(listener),
  };
  isDisposed = false;

  readonly #onDispose: (() => void)[] = [];
  readonly #drive: DriveMirror;
  #worker!: Worker;
  /** Why the worker could not start. */
  #fault: string | undefined;
  /** JupyterLite sends one request at a time. */
  #current: { readonly header: Header; readonly finish: () => void } | undefined;
  #session: unknown;
  #count = 0;

  constructor(
    private readonly options: KernelOptions,
    private readonly surroundings: Surroundings,
  ) {
    ({ id: this.id, name: this.name, location: this.location } = options);
    this.#drive = new DriveMirror(surroundings.contents);
    this.#start();
  }

  async handleMessage({ channel, header, content, buffers = [] }: Incoming): Promise<void> {
    const message = { header, content, buffers: buffers.map(bytesOf) };
    if (channel === "stdin") return this.#post({ kind: "message", channel, message });
    this.#session = header.session;
    if (header.msg_type === "execute_request")
      this.#post({ kind: "drive", changes: await this.#drive.changes() });
    await new Promise<void>((finish) => {
      this.#current = { header, finish };
      if (this.#fault) this.#abandon("Error", this.#fault);
      else this.#post({ kind: "message", channel, message });
    });
  }

  /** A cell that waits hears the message. One that spins never does, and its worker is replaced. */
  interrupt(): void {
    const request = this.#current;
    const header = { msg_type: "interrupt_request", session: this.#session };
    this.#post({
      kind: "message",
      channel: "control",
      message: { header, content: {}, buffers: [] },
    });
    // The first request is not stuck: it waits for TypeScript to load.
    if (!request || request.header.msg_type === "kernel_info_request") return;
    setTimeout(() => {
      if (this.#current !== request || this.isDisposed) return;
      this.#worker.terminate();
      this.#start();
      this.#abandon("KeyboardInterrupt", RESTARTED);
    }, PATIENCE);
  }

  dispose(): void {
    if (this.isDisposed) return;
    this.isDisposed = true;
    this.#worker.terminate();
    this.#drive.dispose();
    for (const listener of this.#onDispose) listener();
  }

  #start(): void {
    const { manifest, base } = this.surroundings;
    const urlOf = (path: string): string => new URL(path, base).href;
    this.#worker = new Worker(urlOf(manifest.worker));
    this.#worker.onmessage = ({ data }: MessageEvent<FromWorker>) => this.#hear(data);
    this.#worker.onerror = ({ message }) =>
      this.#hear({ kind: "broken", reason: message ?? `${urlOf(manifest.worker)} did not load.` });
    this.#drive.forget();
    const files = Object.entries(manifest.packageFiles).map(([name, path]) => [name, urlOf(path)]);
    const [compilerUrl, typesUrl] = [manifest.compiler, manifest.types].map(urlOf);
    this.#post({
      kind: "start",
      versions: manifest.versions,
      packageFiles: Object.fromEntries(files),
      cells: { kind: "site", compilerUrl, typesUrl, folder: this.location },
    });
  }

  #post(message: ToWorker): void {
    this.#worker.postMessage(message);
  }

  #hear(heard: FromWorker): void {
    if (heard.kind === "message") return this.#send(heard.channel, heard.message);
    if (heard.kind === "written") {
      const parent = this.#current?.header;
      return void this.#drive.save(heard.path, heard.bytes).catch(({ message }: Error) => {
        const text = `${heard.path} could not be stored in this browser: ${message}\n`;
        this.#send("iopub", { type: "stream", parent, content: { name: "stderr", text } });
      });
    }
    this.#fault = `The kernel could not start: ${heard.reason} Check the connection, and reload.`;
    this.#abandon("Error", this.#fault);
  }

  /** Ends the request in progress with an error, in the worker's stead. */
  #abandon(ename: string, evalue: string): void {
    const parent = this.#current?.header;
    if (!parent) return;
    const error = { ename, evalue, traceback: [`\x1b[31m${ename}\x1b[39m: ${evalue}`] };
    this.#send("iopub", { type: "error", parent, content: error });
    if (parent.msg_type.endsWith("_request")) {
      const type = parent.msg_type.replace(/request$/, "reply");
      this.#send("shell", {
        type,
        parent,
        content: { status: "error", execution_count: null, ...error },
      });
    }
    this.#send("iopub", { type: "status", parent, content: { execution_state: "idle" } });
  }

  #send(channel: Channel, { type, parent, content, metadata = {}, buffers = [] }: Outgoing): void {
    // JupyterLite finds the connection by the session, so it must be the requester's.
    const session = parent?.session ?? this.#session;
    if (session === undefined || parent?.msg_type === "interrupt_request") return;
    const header = {
      msg_id: `${this.id}-${++this.#count}`,
      msg_type: type,
      session,
      username: "",
      date: new Date().toISOString(),
      version: PROTOCOL_VERSION,
    };
    const parent_header = parent ?? {};
    const whole = buffers.map((bytes) => bytes.slice().buffer);
    this.options.sendMessage({ channel, header, parent_header, metadata, content, buffers: whole });
    const isIdle = (content as Json).execution_state === "idle";
    if (!isIdle || parent?.msg_id !== this.#current?.header.msg_id) return;
    this.#current?.finish();
    this.#current = undefined;
  }
}

function bytesOf(part: ArrayBuffer | ArrayBufferView): Uint8Array {
  if (!ArrayBuffer.isView(part)) return new Uint8Array(part);
  return new Uint8Array(part.buffer, part.byteOffset, part.byteLength).slice();
}
