/** The page's half of each widget: its state, with the methods that anywidget gives a module. */
import type { Json } from "../../../src/support/host.js";
import type { Received, WorkerClient } from "../client.js";

type Handler = (...values: unknown[]) => void;

/** As in JupyterLab: `status` hears when the kernel starts and finishes on the message. */
interface Callbacks {
  readonly iopub?: { status?(message: Received): void };
}

export class Models {
  readonly #models = new Map<string, Model>();

  constructor(client: WorkerClient) {
    client.listeners.add(({ type, content, buffers = [] }) => {
      const id = String(content.comm_id);
      const data = content.data as Json;
      if (type === "comm_open" && content.target_name === "jupyter.widget") {
        this.#models.set(id, new Model(id, data.state as Json, client));
      }
      if (type === "comm_msg") this.#models.get(id)?.receive(data, buffers);
      if (type === "comm_close") this.#models.delete(id);
    });
  }

  /** Takes an id, or the reference by which one widget names another. */
  get(reference: string): Model {
    const model = this.#models.get(reference.replace(/^IPY_MODEL_/, ""));
    if (model) return model;
    throw new Error("A widget was closed before it was shown.");
  }
}

export class Model {
  readonly #handlers = new Map<string, Set<Handler>>();
  #unsaved: Json = {};
  #isSaving = false;

  constructor(
    readonly id: string,
    private readonly state: Json,
    private readonly client: WorkerClient,
  ) {}

  get(key: string): unknown {
    return this.state[key];
  }

  set(key: string, value: unknown): void {
    this.#unsaved[key] = value;
    this.#change({ [key]: value });
  }

  /** One update is under way at a time, so a slow kernel gets the newest value and no backlog. */
  save_changes(): void {
    if (this.#isSaving || Object.keys(this.#unsaved).length === 0) return;
    const state = this.#unsaved;
    this.#unsaved = {};
    this.#isSaving = true;
    void this.#post({ method: "update", state, buffer_paths: [] }).then(() => {
      this.#isSaving = false;
      this.save_changes();
    });
  }

  send(
    content: unknown,
    callbacks?: Callbacks,
    buffers: (ArrayBuffer | ArrayBufferView)[] = [],
  ): void {
    const bytes = buffers.map((part) =>
      ArrayBuffer.isView(part)
        ? new Uint8Array(part.buffer, part.byteOffset, part.byteLength)
        : new Uint8Array(part),
    );
    void this.#post({ method: "custom", content }, callbacks, bytes);
  }

  on(events: string, handler: Handler): void {
    for (const event of events.split(" ")) {
      this.#handlers.set(event, (this.#handlers.get(event) ?? new Set<Handler>()).add(handler));
    }
  }

  off(events?: string | null, handler?: Handler | null): void {
    for (const event of events?.split(" ") ?? this.#handlers.keys()) {
      if (handler) this.#handlers.get(event)?.delete(handler);
      else this.#handlers.delete(event);
    }
  }

  /** An echo is for other windows on the same kernel, and a page has none. */
  receive({ method, state, content }: Json, buffers: readonly Uint8Array[]): void {
    if (method === "update") this.#change(state as Json);
    if (method !== "custom") return;
    const views = buffers.map((b) => new DataView(b.buffer, b.byteOffset, b.byteLength));
    this.#emit("msg:custom", content, views);
  }

  #change(changes: Json): void {
    const changed = Object.keys(changes).filter((key) => changes[key] !== this.state[key]);
    Object.assign(this.state, changes);
    for (const key of changed) this.#emit(`change:${key}`, this, changes[key]);
    if (changed.length > 0) this.#emit("change", this);
  }

  #emit(event: string, ...values: unknown[]): void {
    for (const handler of [...(this.#handlers.get(event) ?? [])]) handler(...values);
  }

  #post(data: Json, callbacks?: Callbacks, buffers?: Uint8Array[]): Promise<Json> {
    const listener = (message: Received): void => {
      if (message.type === "status") callbacks?.iopub?.status?.(message);
      // JupyterLab has a log for what a control's function prints; a page has the browser's console.
      if (message.type === "stream") console.log(message.content.text);
    };
    return this.client.request("comm_msg", { comm_id: this.id, data }, listener, buffers);
  }
}
