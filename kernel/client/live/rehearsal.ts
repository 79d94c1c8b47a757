/**
 * Runs a live page's cells once, as the browser will. That shows which cells need Node, and which of
 * patchlab's files the page must carry.
 */
import { Worker } from "node:worker_threads";
import type { MimeBundle } from "../../../src/support/bundle.js";
import type { Json } from "../../../src/support/host.js";
import { packagePath } from "../../../src/support/node/package-root.js";
import { WorkerClient } from "../../browser/client.js";
import {
  type FromWorker,
  LIVE_WIDGETS,
  type PlannedCell,
  type Start,
} from "../../browser/contract.js";
import { builtScript } from "../browser-files.js";
import type { FileRead } from "./rehearsal-thread.js";

/** How many of a menu's choices are tried. */
const MOST_CHOICES = 20;

export interface Outcome {
  /** Why the cell cannot work in the page. */
  readonly obstacle?: string;
  readonly displays: MimeBundle[];
}

export class Rehearsal {
  /** The package files that have been read so far. */
  readonly filesRead = new Set<string>();
  /** The bytes of those among them that are robot files of the user's. */
  readonly carried = new Map<string, Uint8Array>();
  readonly #thread: Worker;
  readonly #client: WorkerClient;
  /** The first state of each widget, by its id. */
  readonly #widgets = new Map<string, Json>();

  /** @param patience How many milliseconds one cell, or one move of a control, may take. */
  constructor(
    start: Start,
    private readonly patience: number,
    folder: string,
  ) {
    const workerData = { script: builtScript("worker").toString(), folder };
    this.#thread = new Worker(packagePath("dist", "live-rehearsal.js"), { workerData });
    this.#client = new WorkerClient((message) => this.#thread.postMessage(message));
    this.#thread.on("error", (error: Error) => this.#client.fail(error));
    this.#thread.on("message", (message: FromWorker | FileRead) => {
      if (message.kind !== "read") return this.#client.receive(message);
      this.filesRead.add(message.name);
      if (message.bytes) this.carried.set(message.name, message.bytes);
    });
    this.#thread.postMessage(start);
  }

  /** Rejects if the worker is lost, after which no cell can run. */
  async run(cell: PlannedCell): Promise<Outcome> {
    const displays: MimeBundle[] = [];
    let foreign: string | undefined;
    const executing = this.#client.execute(cell, ({ type, content }) => {
      if (type === "display_data" || type === "execute_result")
        displays.push(content.data as MimeBundle);
      const state = type === "comm_open" && ((content.data as Json).state as Json | undefined);
      if (!state) return;
      this.#widgets.set(String(content.comm_id), state);
      const name = String(state._model_name).replace(/Model$/, "");
      if (!/^Layout$|Style$/.test(name) && !LIVE_WIDGETS.includes(name as never)) foreign = name;
    });
    const { status, evalue } = await this.#inTime(executing);
    if (status === "error" && !cell.fails) return { obstacle: String(evalue), displays: [] };
    return {
      obstacle: foreign && `A live page has no ${foreign} widget.`,
      displays: [...displays],
    };
  }

  /** Tries the controls' other settings, which may read files that the first ones did not. */
  async moveControls(): Promise<void> {
    for (const [comm_id, first] of [...this.#widgets]) {
      for (const state of settingsOf(first)) {
        const data = { method: "update", state, buffer_paths: [] };
        await this.#inTime(this.#client.request("comm_msg", { comm_id, data }));
      }
    }
  }

  async close(reason = new Error("The rehearsal has ended.")): Promise<void> {
    this.#client.fail(reason);
    await this.#thread.terminate();
  }

  #inTime<T>(work: Promise<T>): Promise<T> {
    const reason = `Without Node, the cells did not finish in ${Math.round(this.patience / 1000)} s.`;
    const timer = setTimeout(() => void this.close(new Error(reason)), this.patience);
    return work.finally(() => clearTimeout(timer));
  }
}

/** The other choices of a menu or a box, and then the first one again. */
function settingsOf({ _model_name: model, _options_labels: labels, index, value }: Json): Json[] {
  if (model === "CheckboxModel") return [{ value: !value }, { value }];
  if (model !== "DropdownModel") return [];
  const choices = [...(labels as string[]).slice(0, MOST_CHOICES).keys()];
  return [...choices.filter((choice) => choice !== index), index].map((each) => ({ index: each }));
}
