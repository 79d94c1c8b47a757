/** Follows the widgets that a kernel opens, so that a saved notebook can show them again. */
import type { KernelMessage } from "@jupyterlab/services";
import type { Json } from "../../src/display/host.js";

export const WIDGET_STATE = "application/vnd.jupyter.widget-state+json";
export const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

type BufferPath = (string | number)[];

/** One model in ipywidgets' saved state, schema version 2. */
export interface SavedModel {
  model_name: unknown;
  model_module: unknown;
  model_module_version: unknown;
  state: Json;
  buffers?: { path: BufferPath; encoding: "base64"; data: string }[];
}

interface CommContent {
  comm_id: string;
  target_name?: string;
  data: { method?: string; state?: Json; buffer_paths?: BufferPath[] };
}

export class WidgetState {
  readonly #models = new Map<string, SavedModel>();

  handle({ header, content, buffers = [] }: KernelMessage.IMessage): void {
    const { comm_id: id, target_name, data } = content as unknown as CommContent;
    if (header.msg_type === "comm_open" && target_name === "jupyter.widget" && data.state) {
      const model = {
        model_name: data.state._model_name,
        model_module: data.state._model_module,
        model_module_version: data.state._model_module_version,
        state: {},
      };
      this.#models.set(id, model);
      update(model, data, buffers);
    } else if (header.msg_type === "comm_msg" && data.method === "update") {
      const model = this.#models.get(id);
      if (model) update(model, data, buffers);
    } else if (header.msg_type === "comm_close") {
      this.#models.delete(id);
    }
  }

  /** Replaces the state of an earlier run, whose models no output refers to any more. */
  saveTo(metadata: Json): void {
    const widgets: Json = { ...(metadata.widgets as Json | undefined) };
    delete widgets[WIDGET_STATE];
    if (this.#models.size > 0) {
      const state = Object.fromEntries(this.#models);
      widgets[WIDGET_STATE] = { version_major: 2, version_minor: 0, state };
    }
    if (Object.keys(widgets).length > 0) metadata.widgets = widgets;
    else delete metadata.widgets;
  }
}

function update(
  model: SavedModel,
  { state = {}, buffer_paths: paths = [] }: CommContent["data"],
  buffers: (ArrayBuffer | ArrayBufferView)[],
): void {
  Object.assign(model.state, state);
  const changed = new Set([...Object.keys(state), ...paths.map(([key]) => key)]);
  const saved = [
    ...(model.buffers ?? []).filter(({ path: [key] }) => !changed.has(key)),
    ...paths.map((path, index) => ({
      path,
      encoding: "base64" as const,
      data: toBase64(buffers[index] ?? new ArrayBuffer(0)),
    })),
  ];
  model.buffers = saved.length > 0 ? saved : undefined;
}

function toBase64(buffer: ArrayBuffer | ArrayBufferView): string {
  const view = ArrayBuffer.isView(buffer) ? buffer : new DataView(buffer);
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength).toString("base64");
}
