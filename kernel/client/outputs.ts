/** Keeps the outputs of cells as a notebook front end does, from the kernel's messages. */
import type { KernelMessage } from "@jupyterlab/services";
import type { Json } from "../../src/support/host.js";
import { isObject, type Output, type RichOutput } from "./notebook.js";

/** The outputs that belong to one request. */
interface Area {
  readonly outputs: Output[];
  clearBeforeNext: boolean;
}

/** The output that a message adds or updates, if it is of that kind. */
export function toOutput({ header, content }: KernelMessage.IMessage): Output | undefined {
  const { name, text, data, metadata, execution_count, ename, evalue, traceback } = content as Json;
  switch (header.msg_type) {
    case "stream":
      return { output_type: "stream", name, text } as Output;
    case "display_data":
    case "update_display_data":
      return { output_type: "display_data", data, metadata: metadata ?? {} } as Output;
    case "execute_result":
      return { output_type: "execute_result", data, metadata, execution_count } as Output;
    case "error":
      return { output_type: "error", ename, evalue, traceback } as Output;
    default:
      return undefined;
  }
}

export function displayId({ content }: KernelMessage.IMessage): string | undefined {
  const { transient } = content as Json;
  return isObject(transient) ? (transient.display_id as string | undefined) : undefined;
}

export class OutputCollector {
  /** About how many bytes the outputs would take in a saved notebook. */
  size = 0;
  readonly #areas = new Map<string, Area>();
  readonly #displays = new Map<string, Set<RichOutput>>();
  readonly #displayIds = new WeakMap<Output, string>();

  /** Sends the outputs of a request to a list, even those that come after its reply. */
  collect(requestId: string, outputs: Output[]): void {
    this.#areas.set(requestId, { outputs, clearBeforeNext: false });
  }

  handle(message: KernelMessage.IMessage): void {
    const area = this.#areas.get((message.parent_header as KernelMessage.IHeader).msg_id);
    const type = message.header.msg_type;
    if (type === "clear_output" && area) {
      if ((message.content as Json).wait) area.clearBeforeNext = true;
      else this.#clear(area);
    }
    const output = toOutput(message);
    if (!output) return;
    const id = displayId(message);
    if (id) this.#update(id, output as RichOutput);
    if (!area || type === "update_display_data") return;
    this.#add(area, output);
    if (!id) return;
    this.#displayIds.set(output, id);
    this.#displays.set(
      id,
      (this.#displays.get(id) ?? new Set<RichOutput>()).add(output as RichOutput),
    );
  }

  #add(area: Area, output: Output): void {
    if (area.clearBeforeNext) this.#clear(area);
    this.size += savedSize(output);
    const last = area.outputs.at(-1);
    if (
      output.output_type === "stream" &&
      last?.output_type === "stream" &&
      last.name === output.name
    ) {
      last.text += output.text;
    } else {
      area.outputs.push(output);
    }
  }

  #update(id: string, { data, metadata }: RichOutput): void {
    for (const output of this.#displays.get(id) ?? []) {
      this.size -= savedSize(output);
      this.size += savedSize(Object.assign(output, { data, metadata }));
    }
  }

  #clear(area: Area): void {
    area.clearBeforeNext = false;
    for (const output of area.outputs.splice(0)) {
      this.size -= savedSize(output);
      this.#displays.get(this.#displayIds.get(output) ?? "")?.delete(output as RichOutput);
    }
  }
}

/** In a file, each line of a text also takes an indent, two quotes, a comma and a line end. */
const BYTES_A_LINE = 10;

function savedSize(output: Output): number {
  const json = JSON.stringify(output.output_type === "stream" ? output.text : output);
  let size = Buffer.byteLength(json) - '""'.length;
  for (let at = json.indexOf("\\n"); at >= 0; at = json.indexOf("\\n", at + 1))
    size += BYTES_A_LINE;
  return size;
}
