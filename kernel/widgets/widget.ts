/** The kernel's half of a widget: state kept in step with the front end, by ipywidgets' protocol 2.1. */
import type { Comm, Json, NotebookHost } from "../../src/support/host.js";
import { isRecord } from "../../src/lang/tree.js";

const PROTOCOL = { version: "2.1.0" };
export const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

/** Hides the large red box in which a front end reports a missing anywidget, after a widget of the class "patchlab-screen". */
export const HIDE_MISSING =
  "<style>.patchlab-screen ~ * .jupyter-widgets-error-widget{display:none}</style>";

/** The state that names a front-end model and its view, such as "HTML" for `HTMLModel`. */
export function widgetClass(
  name: string,
  module = "@jupyter-widgets/controls",
  version = "2.0.0",
): Json {
  return {
    _model_name: `${name}Model`,
    _model_module: module,
    _model_module_version: version,
    _view_name: `${name}View`,
    _view_module: module,
    _view_module_version: version,
  };
}

/** Handles a change or a custom message. The front end holds later ones back until this is done. */
export type Listener = (changes: Json) => void | Promise<void>;

const registries = new WeakMap<NotebookHost, Set<Widget>>();

/** The open widgets. A page that has been reloaded asks for all their states at once. */
function registryOf(host: NotebookHost): Set<Widget> {
  const known = registries.get(host);
  if (known) return known;
  const widgets = new Set<Widget>();
  registries.set(host, widgets);
  host.registerCommTarget("jupyter.widget.control", (comm) =>
    comm.onMessage(({ method }) => {
      if (method !== "request_states") return;
      const states = Object.fromEntries([...widgets].map((widget) => [widget.id, widget.saved]));
      comm.send({ method: "update_states", states, buffer_paths: [] });
    }),
  );
  return widgets;
}

/** Nothing tells a kernel that an output is gone, so only the newest ones are kept working. */
const MAX_OUTPUTS = 200;
const openOutputs: (readonly Widget[])[] = [];

/** Notes the widgets of one output, and closes those of the oldest if there are too many. */
export function keepOpen(widgets: readonly Widget[]): void {
  if (openOutputs.push(widgets) <= MAX_OUTPUTS) return;
  for (const widget of openOutputs.shift()!) widget.close();
}

export class Widget {
  private readonly comm: Comm;
  private readonly registry: Set<Widget>;
  private readonly state: Json;

  constructor(
    host: NotebookHost,
    state: Json,
    private readonly listener?: Listener,
  ) {
    this.state = { ...state };
    this.comm = host.openComm("jupyter.widget", { state, buffer_paths: [] }, PROTOCOL);
    this.registry = registryOf(host).add(this);
    this.comm.onMessage((data) => this.receive(data));
    this.comm.onClose(() => this.registry.delete(this));
  }

  get id(): string {
    return this.comm.id;
  }

  /** How another widget's state refers to this one. */
  get reference(): string {
    return `IPY_MODEL_${this.id}`;
  }

  get saved(): Json {
    const { state } = this;
    return {
      model_name: state._model_name,
      model_module: state._model_module,
      model_module_version: state._model_module_version,
      state,
    };
  }

  set(changes: Json): void {
    Object.assign(this.state, changes);
    this.send("update", changes);
  }

  /** Sends something that is not state, with bytes. */
  sendCustom(content: Json, buffers: readonly Uint8Array[]): void {
    if (this.registry.has(this)) this.comm.send({ method: "custom", content }, buffers);
  }

  close(): void {
    if (this.registry.delete(this)) this.comm.close();
  }

  private send(method: string, state: Json): void {
    if (this.registry.has(this)) this.comm.send({ method, state, buffer_paths: [] });
  }

  private receive({ method, state, content }: Json): void | Promise<void> {
    if (method === "custom" && isRecord(content)) return this.listener?.(content);
    if (method === "request_state") return this.send("update", this.state);
    if (method !== "update" || !isRecord(state)) return;
    // Only what the kernel declared is state; the rest are events, such as a view saying that it is ready.
    const declared = Object.entries(state).filter(([key]) => Object.hasOwn(this.state, key));
    const changes = Object.fromEntries(declared);
    Object.assign(this.state, changes);
    // The echo keeps other windows on the same kernel in step.
    if (declared.length > 0) this.send("echo_update", changes);
    return this.listener?.(state);
  }
}
