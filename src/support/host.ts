/** What the library and the widgets may ask of the notebook that they run in, if there is one. */
import type { MimeBundle } from "./bundle.js";

export type Json = Record<string, unknown>;

/** The settings of `display`. */
export interface DisplayOptions {
  /** Names the output, so that it can be replaced later. */
  readonly id?: string;
  /** Replaces the outputs that have this `id`, and adds none. */
  readonly update?: boolean;
  /** Goes to the front end as the output's metadata. */
  readonly metadata?: Json;
}

/** A two-way channel to the front end. */
export interface Comm {
  /** What the messages of this channel call it. */
  readonly id: string;
  /** Sends JSON, and any binary buffers, to the front end. */
  send(data: Json, buffers?: readonly Uint8Array[]): void;
  /** Closes the channel. */
  close(): void;
  /** Calls `handler` with each message. The kernel reports idle once its promise has settled. */
  onMessage(handler: (data: Json, buffers: Uint8Array[]) => void | Promise<void>): void;
  /** Calls `handler` when the front end closes the channel. */
  onClose(handler: () => void): void;
}

export interface NotebookHost {
  /** Keeps its place among the printed text. A promise holds back whatever comes after it. */
  display(bundle: MimeBundle | Promise<MimeBundle>, options?: DisplayOptions): void;
  clearOutput(wait: boolean): void;
  openComm(target: string, data: Json, metadata?: Json, buffers?: readonly Uint8Array[]): Comm;
  /** Accepts the comms that the front end opens to this target. */
  registerCommTarget(target: string, accept: (comm: Comm, data: Json) => void): void;
  input(prompt: string, password: boolean): Promise<string>;
  /** Aborted by the next interrupt, and then replaced. Throwing its reason prints nothing more. */
  readonly interruption?: AbortSignal;
}

/** A global, since a notebook's packages may bring their own copy of patchlab. */
const HOST = Symbol.for("patchlab.host");
const globals = globalThis as { [HOST]?: NotebookHost };

/** The kernel that this code runs in; undefined in a plain script. */
export function notebookHost(): NotebookHost | undefined {
  return globals[HOST];
}

export function setNotebookHost(host: NotebookHost | undefined): void {
  globals[HOST] = host;
}

/** Opens a live view of a 3D picture and gives its still; for any other value it gives undefined. */
export type LiveViewer = (
  host: NotebookHost,
  value: unknown,
) => MimeBundle | Promise<MimeBundle> | undefined;

/** The widgets are bundled apart from the kernel, and in a browser they load before it. */
const VIEWER = Symbol.for("patchlab.liveViewer");
const viewers = globalThis as { [VIEWER]?: LiveViewer };

export function liveViewer(): LiveViewer | undefined {
  return viewers[VIEWER];
}

export function setLiveViewer(viewer: LiveViewer): void {
  viewers[VIEWER] = viewer;
}
